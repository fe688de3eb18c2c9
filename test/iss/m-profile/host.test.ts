/** The system together with the library, picked functions and platforms. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { LoadOptions, RegisterName } from "../../../glue/index.js";
import { costsOf, folder, results, start } from "../../support/library.js";
import { EXIT as ARM_EXIT, smallImage } from "../../support/small-image.js";
import {
  boot,
  CALL_WORK,
  constant,
  DATA,
  ENGINES,
  LOG_R0,
  Scs,
  STACK,
  startSysTick,
  USE_PROCESS_STACK,
  write,
} from "./programs.js";

describe("the library", () => {
  test("writes the registers that the program then reads", async () => {
    const reads = [
      "f3ef 8009 mrs r0, psp",
      "f3ef 8110 mrs r1, primask",
      "f3ef 8211 mrs r2, basepri",
      "f3ef 8313 mrs r3, faultmask",
      "c50f stmia r5!, {r0-r3}",
      "ee1f 0a90 vmov r0, s31",
      "eef1 1a10 vmrs r1, fpscr",
      "466a mov r2, sp",
      "c507 stmia r5!, {r0-r2}",
    ];
    const { simulator, finish } = await boot({ reset: [...write(Scs.cpacr, 0xf << 20), ...reads] });
    const values = {
      psp: DATA,
      primask: 1,
      basepri: 0x40,
      faultmask: 1,
      s31: 7,
      fpscr: 0xc00000,
      msp: STACK - 8,
      control: 4,
    };
    const names = Object.keys(values) as (keyof typeof values)[];
    for (const name of names) simulator.writeRegister(name, values[name]);
    expect((await finish()).log).toEqual(Object.values(values).slice(0, -1));
    expect(names.map((name) => simulator.readRegister(name))).toEqual(Object.values(values));
  });

  test.each<[string, RegisterName]>([
    ["cortex-m4", "cpsr"],
    ["cortex-m3", "s0"],
    ["cortex-m0", "basepri"],
  ])("%s has no %s", async (cpu, name) => {
    const { simulator } = await boot({ reset: [] }, {}, { cpu });
    expect(() => simulator.readRegister(name)).toThrow(/^unknown register .* xpsr, msp, psp, primask/);
  });

  test("refuses the inputs of another kind of core", async () => {
    const { simulator } = await boot({ reset: [] }, {}, { cpu: "cortex-m0" });
    for (const line of ["irq", 32, -1, 0.5] as const)
      expect(() => simulator.setInterrupt(line, true)).toThrow(
        `the interrupts of cortex-m0 are the numbers 0 to 31, not ${line}`,
      );
    const classic = await start(smallImage({ main: ARM_EXIT }));
    expect(() => classic.simulator.setInterrupt(3, true)).toThrow('the interrupt line must be irq or fiq, not "3"');
  });
});

describe.each(ENGINES)("a profile with --native %s", (native) => {
  const work = ["f240 70d0 movw r0, #2000", "3801 1: subs r0, #1", "d1fd bne 1b"];
  const profile = async (program: Parameters<typeof boot>[0]) => {
    const { simulator, run } = await boot(program, { native }, { profile: true });
    await run();
    return costsOf(simulator.profile().functions);
  };

  test.each([
    ["main", []],
    ["process", USE_PROCESS_STACK],
  ])("keeps handlers, also chained ones, out of calls on the %s stack", async (_, setUp) => {
    const alone = await profile({ reset: CALL_WORK, work });
    const costs = await profile({
      reset: [...setUp, ...startSysTick(500), ...CALL_WORK],
      work,
      sysTick: write(Scs.icsr, 1 << 28),
      pendSv: ["bf00 nop"],
    });
    const { calls } = costs.sysTick;
    expect(calls).toBeGreaterThan(10);
    // The entry takes 12 cycles, tail-chaining 3 and the return 7.
    expect(costs).toMatchObject({
      work: alone.work,
      sysTick: { cycles: (12 + 18) * calls },
      pendSv: { calls, cycles: (3 + 4 + 7) * calls },
    });
  });

  test("ends a handler that returns to another stack", async () => {
    const svCall = ["4668 mov r0, sp", "f380 8809 msr psp, r0", "f04e 0e04 orr lr, #4"];
    expect((await profile({ reset: ["df00 svc 0", ...CALL_WORK], work, svCall })).svCall).toEqual({
      calls: 1,
      cycles: 12 + 7 + 7,
    });
  });
});

describe("an equivalent", () => {
  const file = join(folder, "work.ts");
  writeFileSync(file, "export function work(from: u32, to: u32): u32 { store<u32>(to, load<u32>(from)); return 42; }");
  const pick = { impl: [file], timing: ["fixed:5000"] };
  const copying = (from: number, to: number) => [
    ...[...write(Scs.dwtCtrl, 1), ...constant(6, Scs.cyccnt), ...startSysTick(1000)],
    ...[...constant(0, from), ...constant(1, to), ...CALL_WORK, LOG_R0],
  ];
  const reset = copying(DATA, DATA);

  test("is interrupted by SysTick while its cycles pass", async () => {
    const program = { reset, work: ["de00 udf 0"], sysTick: ["6830 ldr r0, [r6]", LOG_R0] };
    const outcomes = [];
    for (const sync of ["exact", "lockstep"]) outcomes.push(await (await boot(program, pick, { sync })).finish());
    const [{ log, cycles }] = outcomes;
    expect(log.map((value, index) => (index < 5 ? value - log[0] : value))).toEqual([0, 1000, 2000, 3000, 4000, 42]);
    // Each tick takes an entry, a load, a store, a jump and a return.
    const undisturbed = await (
      await boot({ ...program, reset: reset.map((line) => line.replace("3107", "3105")) }, pick)
    ).finish();
    expect(cycles - undisturbed.cycles).toBe(5 * (12 + 2 + 2 + 3 + 7));
    expect(outcomes[1]).toEqual(outcomes[0]);
  });

  test.each([
    ["reads from the core's registers at 0xe0001004", Scs.cyccnt, DATA, undefined],
    ["writes to the bit-band alias at 0x22000000", DATA, 0x22000000, "mps2-an386"],
  ])("ends the run if it %s", async (message, from, to, platform) => {
    const { finish } = await boot({ reset: copying(from, to), work: ["bf00 nop"] }, pick, { platform });
    expect((await finish()).fault?.message).toBe(`a call with estimated timing ${message}`);
  });

  test("so does a translated function with estimated timing", async () => {
    const { finish } = await boot({ reset, work: ["6830 ldr r0, [r6]"] }, { native: ["work"], timing: ["fixed:10"] });
    expect((await finish()).fault?.message).toBe(
      "a call with estimated timing reads from the core's registers at 0xe0001004",
    );
  });
});

test("two cores that print, and stack into shared memory, do the same in every mode", async () => {
  const SHARED = 0x30000000;
  const platform: LoadOptions["platform"] = {
    processors: { fast: { clock: "100MHz" }, slow: { clock: "37MHz" } },
    memories: {
      code: { base: 0, size: "64KiB" },
      data: { base: 0x20000000, size: "64KiB" },
      common: { base: SHARED, size: "4KiB", shared: true },
    },
  };
  // Both push onto one frame's place, and print what they find there. Only its r0, r1 and s0 differ.
  const spin = ["2228 movs r2, #40", "3a01 2: subs r2, #1", "d1fd bne 2b"];
  const printWord = (line: string) => [line, "f000 000f and r0, #15", "3041 adds r0, #0x41", "7030 strb r0, [r6]"];
  const reset = [
    ...[...write(Scs.cpacr, 0xf << 20), ...constant(6, Scs.stimulus), ...constant(7, SHARED + 0x100 - 104)],
    ...[
      ...constant(0, SHARED + 0x100),
      "f380 8809 msr psp, r0",
      "2002 movs r0, #2",
      "f380 8814 msr control, r0",
      "241e movs r4, #30",
    ],
    ...[
      "4620 1: mov r0, r4",
      "ee00 4a10 vmov s0, r4",
      "df00 svc 0",
      "2219 movs r2, #25",
      "3a01 2: subs r2, #1",
      "d1fd bne 2b",
      "3c01 subs r4, #1",
      "d1f6 bne 1b",
    ],
  ];
  const svCall = [
    ...spin,
    "ee00 2a10 vmov s0, r2",
    ...spin,
    ...printWord("6838 ldr r0, [r7]"),
    ...printWord("6a38 ldr r0, [r7, #32]"),
  ];
  const outcomes = [];
  for (const [sync, native] of [
    ["lockstep", "none"],
    ["exact", "none"],
    ["exact", "all"],
  ] as const)
    outcomes.push(
      results(await (await boot({ reset, svCall }, { native }, { platform, sync })).run({ maxCycles: 1e5 })),
    );
  expect(outcomes[0]).toMatchObject({ exitCode: 0, output: expect.stringMatching(/^[A-P]{120}$/) });
  for (const outcome of outcomes) expect(outcome).toEqual(outcomes[0]);
});
