/** SysTick, sleep, the cycle counter, the ITM and bit-banding. */
import { describe, expect, test } from "vitest";
import { SysTick } from "../../../iss/m-profile/systick.js";
import { Random, seeds } from "../../support/random.js";
import {
  boot,
  constant,
  DATA,
  ENGINES,
  EXIT,
  LOG_EXCEPTION,
  LOG_R0,
  logOf,
  logValue,
  logWord,
  outcomeOf,
  Scs,
  startSysTick,
  write,
} from "./programs.js";

const COUNT_CYCLES = [...write(Scs.dwtCtrl, 1), ...constant(6, Scs.cyccnt)];
const LOG_CYCLES = ["6830 ldr r0, [r6]", LOG_R0];
const gaps = (times: number[]) => times.slice(1).map((time, index) => (time - times[index]) >>> 0);

describe("SysTick", () => {
  test.each(seeds(6))("equals a counter that ticks (seed %i)", (seed) => {
    const random = new Random(seed);
    const cyclesPerTick = [1, 2.5, 10 / 3][random.word() % 3];
    const model = { control: 0, reload: 0, value: 0, interrupted: false, referenceTicks: 0 };
    let interrupted = false;
    const sysTick = new SysTick(() => (interrupted = true));
    sysTick.setReference(cyclesPerTick);
    const registers = sysTick.registers(() => 0);
    const [actual, expected]: unknown[][] = [[], []];
    for (let cycles = 1; cycles < 5000; cycles++) {
      const hasEdge = Math.ceil((model.referenceTicks + 1) * cyclesPerTick) === cycles;
      model.referenceTicks += Number(hasEdge);
      if (model.control & 1 && (model.control & 4 || hasEdge)) {
        if (model.value === 0) model.value = model.reload;
        else if (--model.value === 0) {
          model.control |= 1 << 16;
          model.interrupted ||= (model.control & 2) !== 0;
        }
      }
      actual.push(interrupted || cycles >= sysTick.interruptCycles);
      expected.push(model.interrupted);
      if (random.word() % 12 !== 0) continue;
      const value = random.word() % 8;
      [
        () => (registers[Scs.csr].write!(value, cycles), (model.control = (model.control & ~7) | value)),
        () => (registers[Scs.rvr].write!(value, cycles), (model.reload = value)),
        () => (registers[Scs.cvr].write!(value, cycles), (model.value = 0), (model.control &= 7)),
        () => (actual.push(registers[Scs.csr].read(cycles)), expected.push(model.control), (model.control &= 7)),
        () => (actual.push(registers[Scs.cvr].read(cycles)), expected.push(model.value)),
      ][random.word() % 5]();
      interrupted = model.interrupted = false;
    }
    expect(actual).toEqual(expected);
  });

  test("interrupts a hot loop at the same cycles on every engine", async () => {
    const loop = [
      "f644 6420 movw r4, #20000",
      "3c01 1: subs r4, #1",
      "bf1c itt ne",
      "1912 addne r2, r4",
      "4053 eorne r3, r2",
      "d1fa bne 1b",
    ];
    const log = await logOf({ reset: [...COUNT_CYCLES, ...startSysTick(1001), ...loop], sysTick: LOG_CYCLES });
    expect(log.length).toBeGreaterThan(100);
    expect(log.filter((time, index) => Math.abs(time - log[0] - 1001 * index) > 2)).toEqual([]);
  });
});

describe("sleep", () => {
  test("WFI lasts until the tick", async () => {
    const log = await logOf({
      reset: [...COUNT_CYCLES, ...startSysTick(5000), "bf30 wfi", "bf30 wfi", "bf30 wfi"],
      sysTick: LOG_CYCLES,
    });
    expect(gaps(log)).toEqual([5000, 5000]);
  });

  test("WFI ends under PRIMASK, but not under BASEPRI", async () => {
    const reset = [
      ...write(Scs.shpr3, 0x80000000),
      ...startSysTick(500),
      "b672 cpsid i",
      "bf30 wfi",
      ...logValue(0),
      "b662 cpsie i",
      "2080 movs r0, #0x80",
      "f380 8811 msr basepri, r0",
      "bf30 wfi",
    ];
    expect(await outcomeOf({ reset, sysTick: LOG_EXCEPTION })).toMatchObject({
      log: [0, 15],
      fault: { message: "deadlock: cpu waits for an interrupt" },
    });
  });

  test("WFE uses up one event", async () => {
    const reset = ["bf40 sev", "bf40 sev", "bf20 wfe", ...logValue(0), "bf20 wfe", ...logValue(1)];
    expect(await outcomeOf({ reset })).toMatchObject({ log: [0], outcome: "fault" });
  });

  test("with SEVONPEND, a masked interrupt ends WFE", async () => {
    const reset = ["b672 cpsid i", ...startSysTick(500), "bf20 wfe", ...logWord(Scs.csr)];
    expect(await outcomeOf({ reset })).toMatchObject({ log: [], outcome: "fault" });
    expect(await logOf({ reset: [...write(Scs.scr, 16), ...reset] })).toEqual([0x10007]);
  });

  test("with SLEEPONEXIT, the thread does not run between handlers", async () => {
    const sysTick = [
      ...LOG_CYCLES,
      "3401 adds r4, #1",
      "2c03 cmp r4, #3",
      "bf18 it ne",
      "4770 bxne lr",
      ...write(Scs.scr, 0),
    ];
    const reset = [...COUNT_CYCLES, ...write(Scs.scr, 2), ...startSysTick(500), "bf30 wfi", "4620 mov r0, r4", LOG_R0];
    const log = await logOf({ reset, sysTick });
    // The frame is still there, so the second entry is as short as tail-chaining.
    expect([...gaps(log.slice(0, 3)), log[3]]).toEqual([500 - 12 + 3, 500, 3]);
  });
});

describe("CYCCNT", () => {
  test("is exact in a hot loop, and wraps", async () => {
    const loop = [
      "f240 3484 movw r4, #900",
      "6830 1: ldr r0, [r6]",
      "c501 stmia r5!, {r0}",
      "3c01 subs r4, #1",
      "d1fb bne 1b",
    ];
    const log = await logOf({ reset: [...COUNT_CYCLES, ...write(Scs.cyccnt, -3000), ...loop] });
    expect(new Set(gaps(log))).toEqual(new Set([7]));
    expect(log.at(-1)).toBeLessThan(log[0]);
  });

  test("counts only while DEMCR and DWT_CTRL both let it", async () => {
    const twice = [...logWord(Scs.cyccnt), ...logWord(Scs.cyccnt)];
    const log = await logOf({ reset: [...twice, ...COUNT_CYCLES, ...write(Scs.demcr, 0), ...twice] });
    expect(log).toEqual([0, 0, log[2], log[2]]);
    expect(log[2]).toBeGreaterThan(0);
  });

  test.each(ENGINES)("wraps while the report's total does not, with --native %s", async (native) => {
    const reset = [
      ...COUNT_CYCLES,
      ...startSysTick(2 ** 24),
      "f240 1401 movw r4, #257",
      "bf30 1: wfi",
      "3c01 subs r4, #1",
      "d1fc bne 1b",
      ...LOG_CYCLES,
    ];
    const { cycles, log } = await (await boot({ reset, sysTick: [] }, { native })).finish(2 ** 33);
    expect([cycles, log[0]].map((each) => Math.round(each / 1000))).toEqual([4311745, 16777]);
  });
});

test("ITM port 0 prints in order with semihosting, while it is enabled", async () => {
  const put = (text: string) => write(Scs.stimulus, Buffer.from(text.padEnd(4, "\0")).readUInt32LE());
  const hostPut = [...write(DATA, 0x2d), "4601 mov r1, r0", "2003 movs r0, #3", "beab bkpt 0xab"];
  const reset = [
    ...logWord(Scs.stimulus),
    ...put("a"),
    "7001 strb r1, [r0]",
    "7101 strb r1, [r0, #4]",
    ...hostPut,
    ...put("bcde"),
    ...write(Scs.ter, 0),
    ...put("f"),
  ];
  expect(await outcomeOf({ reset })).toMatchObject({ output: "aa-bcde", log: [1] });
});

describe("bit-banding", () => {
  const aliasOf = (address: number, bit: number) =>
    (address & 0xf0000000) + 0x02000000 + 32 * (address & 0xfffff) + 4 * bit;
  const program = (address: number) => ({
    reset: [
      ...[
        ...write(address, 0x0f0),
        ...write(aliasOf(address, 9), 1),
        ...write(aliasOf(address, 4), 2),
        ...logWord(address),
      ],
      ...[
        ...constant(2, aliasOf(address, 0)),
        "240a movs r4, #10",
        "f812 0b04 1: ldrb r0, [r2], #4",
        "c501 stmia r5!, {r0}",
        "3c01 subs r4, #1",
        "d1fa bne 1b",
      ],
    ],
  });
  const EXPECTED = [0x2e0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 1];

  test("reaches SRAM, and RAM among the peripherals", async () => {
    expect(await logOf(program(DATA))).toEqual(EXPECTED);
    expect(await logOf(program(0x40000010), { ram: [0x40000000] })).toEqual(EXPECTED);
  });

  test("reaches a device with one transaction for each access", async () => {
    const [timerReload, options] = [0x40000008, { platform: "mps2-an386" }];
    const reset = [
      ...write(timerReload, 0xf0),
      ...write(aliasOf(timerReload, 9), 1),
      ...logWord(aliasOf(timerReload, 9)),
      ...logWord(timerReload),
    ];
    expect(await logOf({ reset }, options)).toEqual([1, 0x2f0]);
    const { platform } = await (await boot({ reset }, {}, options)).run();
    expect(platform?.bus.masters[0].transactions).toBe(4);
  });

  test("takes two words at once", async () => {
    const reset = [
      ...constant(2, aliasOf(DATA, 6)),
      "2001 movs r0, #1",
      "e9c2 0000 strd r0, r0, [r2]",
      ...logWord(DATA),
    ];
    expect(await logOf({ reset })).toEqual([0xc0]);
  });

  test("is not there on ARMv6-M", async () => {
    expect(
      await logOf({ reset: [...write(aliasOf(DATA, 0), 3), ...logWord(DATA), ...EXIT] }, { cpu: "cortex-m0" }),
    ).toEqual([0]);
  });
});
