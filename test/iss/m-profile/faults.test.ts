import { describe, expect, test } from "vitest";
import {
  addressOf,
  boot,
  CALL_WORK,
  constant,
  DATA,
  EXIT,
  LOG_EXCEPTION,
  logOf,
  logWord,
  outcomeOf,
  Scs,
  write,
} from "./programs.js";

const REPORT = [...LOG_EXCEPTION, ...logWord(Scs.cfsr), ...logWord(Scs.hfsr), ...EXIT];
const HANDLERS = { hardFault: REPORT, memManage: REPORT, busFault: REPORT, usageFault: REPORT };
const ABORT = { unmapped: "abort" } as const;
const [FORCED, NOWHERE] = [0x40000000, 0x30000000];
const jumpTo = (location: number) => [...constant(0, location), "4700 bx r0"];
const LOSE_STACK = [
  ...constant(0, NOWHERE + 0x100),
  "f380 8809 msr psp, r0",
  "2002 movs r0, #2",
  "f380 8814 msr control, r0",
];

// prettier-ignore
const FAULTS: [name: string, exception: number, status: number, reset: string[], svCall?: string[]][] = [
  ["an undefined instruction", 6, 1 << 16, ["de01 udf 1"]],
  ["a jump without the Thumb bit", 6, 1 << 17, jumpTo(addressOf("reset"))],
  ["a return to a handler that is not there", 6, 1 << 18, ["df00 svc 0"], jumpTo(0xfffffff1)],
  ["a return with a reserved value", 6, 1 << 18, ["df00 svc 0"], jumpTo(0xfffffffb)],
  ["the disabled FPU", 6, 1 << 19, ["ee10 0a10 vmov r0, s0"]],
  ["an unaligned LDM", 6, 1 << 24, [...constant(0, DATA + 2), "c803 ldm r0, {r0, r1}"]],
  ["a trapped unaligned load", 6, 1 << 24, [...write(Scs.ccr, 0x208), "f8d5 0001 ldr r0, [r5, #1]"]],
  ["a trapped division", 6, 1 << 25, ["fbb0 f0f4 1: udiv r0, r0, r4", ...write(Scs.ccr, 0x210), "fbb0 f0f4 udiv r0, r0, r4"]],
  ["a load from nowhere", 5, 0x8200, logWord(NOWHERE)],
  ["a jump to nowhere", 5, 0x100, jumpTo(NOWHERE + 1)],
  ["a frame that cannot be written", 5, 0x1000, [...LOSE_STACK, "df00 svc 0"]],
  ["a frame that cannot be read", 5, 0x800, ["df00 svc 0"], [...LOSE_STACK, ...jumpTo(0xfffffffd)]],
  ["a jump to a peripheral", 4, 1, jumpTo(0x40000001)],
  ["a return from Thread mode", 4, 1, ["4770 bx lr"]],
];

test.each(FAULTS)(
  "%s goes to its own handler, or else to HardFault",
  async (_, exception, status, reset, svCall = []) => {
    const program = { ...HANDLERS, reset, svCall };
    expect(await logOf(program, ABORT)).toEqual([3, status, FORCED]);
    const enabled = await boot({ ...program, reset: [...write(Scs.shcsr, 7 << 16), ...reset] }, {}, ABORT);
    expect((await enabled.finish()).log).toEqual([exception, status, 0]);
  },
);

test("a masked SVC and a breakpoint are HardFaults", async () => {
  expect(await logOf({ ...HANDLERS, reset: ["b672 cpsid i", "df00 svc 0"], svCall: [] })).toEqual([3, 0, FORCED]);
  expect(await logOf({ ...HANDLERS, reset: ["be01 bkpt 1"] })).toEqual([3, 0, 0x80000000]);
});

test.each([
  ["cortex-m0", "fbb0 f0f0 udiv r0, r0, r0", 0],
  ["cortex-m0", "b100 cbz r0, .+4", 0],
  ["cortex-m3", "fa80 f040 uadd8 r0, r0, r0", 1 << 16],
  ["cortex-m3", "ee10 0a10 vmov r0, s0", 1 << 19],
])("%s faults on %s, which it does not have", async (cpu, line, status) => {
  const { log, warnings } = await outcomeOf({ ...HANDLERS, reset: [line] }, { cpu });
  expect(log.slice(0, 2)).toEqual([3, status]);
  expect(warnings).toEqual([expect.stringContaining(`built for this core (${cpu})`)]);
});

test("only the first HardFault gets a warning", async () => {
  const skip = ["9806 ldr r0, [sp, #24]", "3002 adds r0, #2", "9006 str r0, [sp, #24]"];
  const { exitCode, warnings } = await outcomeOf({
    reset: CALL_WORK,
    work: ["bf00 nop", "de01 udf 1", "de02 udf 2"],
    hardFault: skip,
  });
  expect([exitCode, warnings]).toEqual([
    0,
    [expect.stringMatching(/^HardFault at work\+0x2: undefined instruction 0xde01; compilers emit/)],
  ]);
});

describe("the run ends", () => {
  const work = ["bf00 nop", "ee10 0a10 vmov r0, s0"];
  const first = { address: addressOf("work") + 2, function: "work", hint: expect.stringContaining("CPACR") };
  const MESSAGE = "floating-point instruction while the FPU is disabled";

  test("at lock-up, with the first fault", async () => {
    const reset = [...write(Scs.shcsr, 7 << 16), ...CALL_WORK];
    const { fault } = await outcomeOf({ reset, work, usageFault: ["de01 udf 1"], hardFault: ["de02 udf 2"] });
    expect(fault).toMatchObject({
      ...first,
      message: `${MESSAGE} (then lock-up, as its handler met: undefined instruction 0xde02)`,
    });
    expect(fault?.callChain[1]).toMatch(/^reset\+/);
  });

  test("at lock-up, without a fault that has been dealt with", async () => {
    const hardFault = ["9806 ldr r0, [sp, #24]", "3002 adds r0, #2", "9006 str r0, [sp, #24]"];
    const { fault } = await outcomeOf({ reset: ["de01 udf 1", "b671 cpsid f", ...CALL_WORK], work, hardFault });
    expect(fault).toMatchObject({ ...first, message: `${MESSAGE} (lock-up, as FAULTMASK is set)` });
  });

  test("at a fault whose vector is zero", async () => {
    expect(await outcomeOf({ reset: CALL_WORK, work })).toMatchObject({
      fault: { ...first, message: MESSAGE },
      warnings: [],
    });
  });

  test("at an interrupt whose vector is zero, and names it", async () => {
    const { fault } = await outcomeOf({ reset: [...write(Scs.iser, 2), ...write(Scs.ispr, 2)] });
    expect(fault).toMatchObject({ hint: "the vector of interrupt 1 is zero", instruction: undefined });
  });

  test.each([
    ["an unpredictable instruction", ["bff8 it nv"], /^unpredictable instruction 0xbff8/],
    ["an unmapped access, unless it is to abort", logWord(NOWHERE), /^read from 0x30000000/],
    ["a frame in no memory", [...LOSE_STACK, "df00 svc 0"], /^an exception's write to 0x300000e0/],
    ["a table in no memory", [...write(Scs.vtor, NOWHERE), "df00 svc 0"], /^SVCall without a handler/],
  ])("at %s, whatever the handlers", async (_, reset, message) => {
    expect((await outcomeOf({ ...HANDLERS, reset, svCall: [] })).fault?.message).toMatch(message);
  });
});
