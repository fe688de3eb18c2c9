import { describe, expect, test } from "vitest";
import {
  addressOf,
  boot,
  constant,
  DATA,
  elfOf,
  ENGINES,
  LOG_EXCEPTION,
  LOG_R0,
  logOf,
  logValue,
  logWord,
  outcomeOf,
  PROCESS_STACK,
  Scs,
  STACK,
  USE_PROCESS_STACK,
  write,
} from "./programs.js";

const PEND_SV = write(Scs.icsr, 1 << 28);
const LOG_LR = ["4670 mov r0, lr", LOG_R0];
const LOG_SP = ["4668 mov r0, sp", LOG_R0];
const ENABLE = write(Scs.iser, 7);
const LOGGING = { irq0: LOG_EXCEPTION, irq1: LOG_EXCEPTION, irq2: LOG_EXCEPTION };
const END = 0xe0d;

describe("reset", () => {
  const reset = [...LOG_SP, ...logWord(Scs.vtor), "df00 svc 0"];

  test("follows the vector table, not the entry point", async () => {
    const image = { ...elfOf({ reset, svCall: LOG_EXCEPTION, work: ["de00 udf 0"] }), entry: addressOf("work") + 1 };
    expect(await logOf(image)).toEqual([STACK, 0, 11]);
  });

  test("finds a table at 0x08000000, also beside a NOLOAD section at 0", async () => {
    const image = elfOf({ reset: [...reset, ...write(Scs.vtor, 0), "df00 svc 0"], svCall: LOG_EXCEPTION }, 0x08000000);
    expect(await logOf(image)).toEqual([STACK, 0x08000000, 11, 11]);
    image.segments.unshift({ address: 0, memoryBytes: 0x100, executable: false });
    expect(await logOf(image)).toEqual([STACK, 0x08000000, 11, 11]);
  });

  test("an image without a table starts at its entry with the FPU on, and can take no exception", async () => {
    const image = elfOf({ reset: ["eeb7 0a00 vmov.f32 s0, #1.0", "ee10 0a10 vmov r0, s0", LOG_R0, "df00 svc 0"] });
    image.segments[0] = { address: DATA, memoryBytes: 4 };
    expect(await outcomeOf(image)).toMatchObject({
      log: [0x3f800000],
      fault: { message: "SVCall without a handler", hint: "the image has no vector table", instruction: "svc #0" },
    });
  });

  test.each([
    ["cortex-m0", 0x410cc200, 0xc0c0c0c0, 0],
    ["cortex-m0plus", 0x410cc601, 0xc0c0c0c0, DATA],
    ["cortex-m3", 0x412fc231, 0xffffffff, DATA],
    ["cortex-m4", 0x410fc241, 0xffffffff, DATA],
  ])("%s has its own CPUID, priority bits and VTOR, and no MPU", async (cpu, ...values) => {
    const reads = [Scs.cpuid, Scs.ipr, Scs.vtor, Scs.mpuType].flatMap(logWord);
    expect(await logOf({ reset: [...write(Scs.ipr, -1), ...write(Scs.vtor, DATA), ...reads] }, { cpu })).toEqual([
      ...values,
      0,
    ]);
  });

  test("a request for one ends the run, but only with the key", async () => {
    const { log, fault } = await outcomeOf({
      reset: [...write(Scs.aircr, 4), ...logValue(1), ...write(Scs.aircr, 0x05fa0004)],
    });
    expect([log, fault?.message]).toEqual([[1], "the program asks for a reset through AIRCR"]);
  });
});

describe("frames", () => {
  test.each(["cortex-m0", "cortex-m4"])("%s pushes on the stack in use, aligned to 8 bytes", async (cpu) => {
    const reset = ["df00 svc 0", ...USE_PROCESS_STACK, "b081 sub sp, #4", "df00 svc 0", ...LOG_SP];
    const svCall = [...LOG_LR, ...LOG_SP, "f3ef 8009 mrs r0, psp", LOG_R0];
    expect(await logOf({ reset, svCall }, { cpu })).toEqual([
      ...[0xfffffff9, STACK - 32, 0],
      ...[0xfffffffd, STACK, PROCESS_STACK - 40],
      PROCESS_STACK - 4,
    ]);
  });

  test("without STKALIGN there is no padding", async () => {
    expect(
      await logOf({ reset: [...write(Scs.ccr, 0), "b081 sub sp, #4", "df00 svc 0", ...LOG_SP], svCall: LOG_SP }),
    ).toEqual([STACK - 36, STACK - 4]);
  });

  test("all flags come back, and the exclusive monitor does not", async () => {
    const reset = [
      ...constant(2, 0xa80a0000),
      "f382 8c00 msr apsr_nzcvqg, r2",
      "e855 1f00 ldrex r1, [r5]",
      "df00 svc 0",
      "f3ef 8000 mrs r0, apsr",
      LOG_R0,
      "e845 1000 strex r0, r1, [r5]",
      LOG_R0,
    ];
    const svCall = [
      "e845 1000 strex r0, r1, [r5]",
      LOG_R0,
      "ea6f 0002 mvn r0, r2",
      "f380 8c00 msr apsr_nzcvqg, r0",
      "e855 1f00 ldrex r1, [r5]",
    ];
    expect(await logOf({ reset, svCall })).toEqual([1, 0xa80a0000, 1]);
  });

  test("unprivileged code changes no mask, and faults on the system's registers", async () => {
    const reset = [
      "2001 movs r0, #1",
      "f380 8814 msr control, r0",
      "b672 cpsid i",
      "2000 movs r0, #0",
      "f380 8814 msr control, r0",
      "f3ef 8008 mrs r0, msp",
      LOG_R0,
      "6820 ldr r0, [r4]",
    ];
    const hardFault = [
      "f3ef 8010 mrs r0, primask",
      LOG_R0,
      ...[Scs.cfsr, Scs.bfar].flatMap(logWord),
      "2000 movs r0, #0",
      "f380 8814 msr control, r0",
    ];
    expect(await logOf({ reset: [...constant(4, Scs.cpuid), ...reset, LOG_R0], hardFault })).toEqual([
      0,
      0,
      0x8200,
      Scs.cpuid,
      0x410fc241,
    ]);
  });
});

describe("priorities", () => {
  test("the most urgent comes first, and then the lowest number", async () => {
    const reset = [
      ...ENABLE,
      ...write(Scs.ipr, 0x408080),
      "b672 cpsid i",
      ...write(Scs.ispr, 7),
      ...PEND_SV,
      ...logValue(0),
      "b662 cpsie i",
    ];
    expect(await logOf({ ...LOGGING, reset, pendSv: LOG_EXCEPTION })).toEqual([0, 14, 18, 16, 17]);
  });

  test.each([
    ["nests", 0, [17, 0xfffffff1, END]],
    ["waits if PRIGROUP puts both in one group", 6, [END, 17, 0xfffffff9]],
  ])("a more urgent one %s", async (_, grouping, log) => {
    const reset = [
      ...ENABLE,
      ...write(Scs.ipr, 0x80c0),
      ...write(Scs.aircr, 0x05fa0000 | (grouping << 8)),
      ...write(Scs.stir, 0),
    ];
    const irq0 = [...write(Scs.stir, 1), ...logValue(END)];
    expect(await logOf({ reset, irq0, irq1: [...LOG_EXCEPTION, ...LOG_LR] })).toEqual(log);
  });

  test("BASEPRI masks from its value on, and BASEPRI_MAX only raises it", async () => {
    const reset = [
      ...[
        ...ENABLE,
        ...write(Scs.ipr, 0x2040c0),
        "2040 movs r0, #0x40",
        "f380 8812 msr basepri_max, r0",
        "20e0 movs r0, #0xe0",
        "f380 8812 msr basepri_max, r0",
      ],
      ...[...write(Scs.ispr, 7), "f3ef 8011 mrs r0, basepri", LOG_R0, "2000 movs r0, #0", "f380 8811 msr basepri, r0"],
    ];
    expect(await logOf({ ...LOGGING, reset })).toEqual([18, 0x40, 17, 16]);
  });

  test("FAULTMASK lets only NMI in, and any other return clears it", async () => {
    const logMask = ["f3ef 8013 mrs r0, faultmask", LOG_R0];
    const reset = ["b671 cpsid f", ...write(Scs.icsr, 0x90000000), ...logMask, "b661 cpsie f", ...logMask];
    expect(await logOf({ reset, nmi: LOG_EXCEPTION, pendSv: [...LOG_EXCEPTION, "b671 cpsid f"] })).toEqual([
      2, 1, 14, 0,
    ]);
  });
});

describe.each(ENGINES)("with --native %s", (native) => {
  const IDLE = [...ENABLE, ...write(Scs.ipr, 0x4080), "e7fe 1: b 1b"];
  const idling = async (program = {}, options = {}) => {
    const machine = await boot({ ...LOGGING, reset: IDLE, ...program }, { native }, options);
    await machine.stepTo(addressOf("reset") + 14 + 2 * (IDLE.length - 1));
    return machine;
  };

  test.each([
    ["no wait states", 0, [12, 3, 7]],
    // 8 words of the stack, a vector, and a refill of two fetches.
    ["a wait state", 1, [12 + 8 + 1 + 2, 3 + 1 + 2, 7 + 8 + 2]],
  ])("entry, tail-chaining and return take their cycles with %s", async (_, waits, expected) => {
    const memory = (base: number) => ({ base, size: "64KiB", waitN: waits, waitS: waits });
    const platform = { memories: { code: memory(0), data: memory(0x20000000) } };
    const { simulator, step, stepTo } = await idling({}, { platform });
    for (const line of [0, 1]) for (const level of [true, false]) simulator.setInterrupt(line, level);
    const cycles = [await step()];
    for (const stackPointer of [STACK - 32, STACK]) {
      await stepTo(0xfffffff8);
      cycles.push(await step());
      expect(simulator.readRegister("sp")).toBe(stackPointer);
    }
    expect(cycles).toEqual(expected);
  });

  test("a late arrival takes over the frame", async () => {
    const { simulator, step, finish } = await idling();
    simulator.setInterrupt(0, true);
    simulator.setInterrupt(0, false);
    await step();
    simulator.setInterrupt(1, true);
    simulator.setInterrupt(1, false);
    expect(await step()).toBe(3);
    expect((["pc", "sp", "lr"] as const).map((name) => simulator.readRegister(name))).toEqual([
      addressOf("irq1"),
      STACK - 32,
      0xfffffff9,
    ]);
    expect((await finish(1000)).log).toEqual([17, 16]);
  });

  test("an input that stays high is taken again, until it falls", async () => {
    const { simulator, step, stepTo, finish } = await idling();
    simulator.setInterrupt(2, true);
    for (let round = 0; round < 3; round++) {
      await stepTo(addressOf("irq2"));
      await step();
    }
    simulator.setInterrupt(2, false);
    expect((await finish(1000)).log).toEqual([18, 18, 18]);
  });

  const IT_BLOCK = [
    "42ad cmp r5, r5",
    "bf0b itete eq",
    "3401 addeq r4, #1",
    "3402 addne r4, #2",
    "3404 addeq r4, #4",
    "3408 addne r4, #8",
    "3410 adds r4, #16",
    "4620 mov r0, r4",
    LOG_R0,
  ];
  const IT_START = addressOf("reset") + 14 + 2 * ENABLE.length + 4;

  test.each([
    [0, 0x0b],
    [1, 0x16],
    [2, 0x0c],
    [3, 0x18],
  ])("a stop and an interrupt before instruction %i of an IT block keep its state", async (index, itState) => {
    const { simulator, step, stepTo, finish, wordsAt } = await boot(
      { reset: [...ENABLE, ...IT_BLOCK], irq0: ["2001 movs r0, #1", LOG_R0] },
      { native },
    );
    const xpsr = 0x61000000 | ((itState & 3) << 25) | ((itState >> 2) << 10);
    // A folded IT takes no time, so a step does not stop before it or its first instruction.
    await stepTo(IT_START + 2 * index);
    expect(simulator.readRegister("xpsr")).toBe(xpsr);
    simulator.setInterrupt(0, true);
    await step();
    simulator.setInterrupt(0, false);
    expect([simulator.readRegister("xpsr"), ...wordsAt(STACK - 8, 2)]).toEqual([
      0x61000010,
      IT_START + 2 * index,
      xpsr,
    ]);
    expect((await finish()).log).toEqual([1, 21]);
  });

  test("writing pc leaves an IT block", async () => {
    const { simulator, stepTo, finish } = await boot({ reset: [...ENABLE, ...IT_BLOCK] }, { native });
    await stepTo(IT_START + 2);
    simulator.writeRegister("pc", IT_START + 2);
    expect((await finish()).log).toEqual([31]);
  });
});

describe("the floating-point context", () => {
  const ENABLE_FPU = write(Scs.cpacr, 0xf << 20);
  const reset = [...ENABLE_FPU, "eeb7 0a00 vmov.f32 s0, #1.0", "df00 svc 0", "ee10 0a10 vmov r0, s0", LOG_R0];
  const logStacked = ["9808 ldr r0, [sp, #32]", LOG_R0];
  const ONE = 0x3f800000;

  test("is stacked when a handler first needs the FPU", async () => {
    const svCall = [...LOG_LR, ...LOG_SP, ...logStacked, "eeb0 0a00 vmov.f32 s0, #2.0", ...logStacked];
    expect(await logOf({ reset, svCall })).toEqual([0xffffffe9, STACK - 104, 0, ONE, ONE]);
  });

  test("is stacked at once without LSPEN", async () => {
    expect(await logOf({ reset: [...write(Scs.fpccr, 1 << 31), ...reset], svCall: logStacked })).toEqual([ONE, ONE]);
  });

  test("costs cycles only if a handler uses it", async () => {
    const cyclesWith = async (line: string) => (await outcomeOf({ reset, svCall: [line] })).cycles;
    expect((await cyclesWith("eeb0 0a00 vmov.f32 s0, #2.0")) - (await cyclesWith("f3af 8000 nop.w"))).toBe(2 * 17);
  });

  test("a handler starts with the default FPSCR", async () => {
    const logStatus = ["eef1 0a10 vmrs r0, fpscr", LOG_R0];
    expect(
      await logOf({
        reset: [...ENABLE_FPU, "f44f 0040 mov r0, #0xc00000", "eee1 0a10 vmsr fpscr, r0", "df00 svc 0", ...logStatus],
        svCall: logStatus,
      }),
    ).toEqual([0, 0xc00000]);
  });
});
