import fc from "fast-check";
import { expect, test } from "vitest";
import { sp804 } from "../../../../kernel/hardware/devices/sp804.js";
import { Bench } from "../bench.js";

const [LOAD, VALUE, CONTROL, CLEAR, RAW, MASKED, BACKGROUND_LOAD] = [0, 4, 8, 0xc, 0x10, 0x14, 0x18];
const [ONE_SHOT, WIDE, BY_16, BY_256, INTERRUPT, PERIODIC, ENABLE] = [1, 2, 4, 8, 0x20, 0x40, 0x80];

function started(load: number, control: number): Bench {
  const bench = new Bench(sp804);
  bench.write(LOAD, load);
  bench.write(CONTROL, ENABLE | control);
  return bench;
}

function valuesAt(bench: Bench, timesUs: number[]): number[] {
  return timesUs.map((timeUs) => {
    bench.runToUs(timeUs);
    return bench.read(VALUE);
  });
}

function nextInterruptUs(bench: Bench): number | undefined {
  bench.write(CLEAR, 0);
  const timeUs = bench.runOut();
  return bench.isHigh() ? timeUs : undefined;
}

test("reset values and identification", () => {
  const bench = new Bench(sp804);
  expect(bench.readIds(0x20, 7)).toEqual([0, 0xffff_ffff, 0x20, 0, 0, 0, 0]);
  expect(bench.readIds(0xfe0, 8)).toEqual([0x04, 0x18, 0x14, 0, 0x0d, 0xf0, 0x05, 0xb1]);
});

test("a periodic timer keeps its phase, and schedules nothing until it is cleared", () => {
  const bench = started(100, PERIODIC | WIDE | INTERRUPT);
  expect(nextInterruptUs(bench)).toBe(100);
  expect(valuesAt(bench, [100.9, 101, 350])).toEqual([0, 99, 50]);
  expect(nextInterruptUs(bench)).toBe(400);
  bench.write(BACKGROUND_LOAD, 10);
  expect([nextInterruptUs(bench), nextInterruptUs(bench), bench.read(LOAD)]).toEqual([410, 420, 10]);
});

test("a one-shot timer halts at zero until it is loaded again", () => {
  const bench = started(3, ONE_SHOT | BY_16 | INTERRUPT);
  expect([nextInterruptUs(bench), nextInterruptUs(bench)]).toEqual([48, undefined]);
  expect(valuesAt(bench, [1000])).toEqual([0]);
  bench.write(LOAD, 1);
  expect(nextInterruptUs(bench)).toBe(1016);
  bench.write(CLEAR, 0);
  bench.write(LOAD, 0);
  expect(bench.isHigh()).toBe(true);
});

test("a free-running timer wraps at its width, and a masked one only shows its raw status", () => {
  expect(valuesAt(started(2, WIDE), [2, 3])).toEqual([0, 0xffff_ffff]);
  const bench = started(2, 0);
  expect(bench.runOut()).toBe(0);
  expect([...valuesAt(bench, [3]), bench.read(RAW), bench.read(MASKED), bench.isHigh()]).toEqual([0xffff, 1, 0, false]);
});

test("an interrupt 12 days away comes on time", () => {
  const bench = started(0xffff_ffff, WIDE | BY_256 | INTERRUPT);
  bench.runOut();
  expect([bench.kernel.nowPs, bench.isHigh()]).toEqual([0xffff_ffffn * 256_000_000n, true]);
});

test("both timers share the output", () => {
  const bench = started(5, PERIODIC | INTERRUPT);
  bench.write(0x20 + LOAD, 7);
  bench.write(0x20 + CONTROL, ENABLE | ONE_SHOT | INTERRUPT);
  expect(bench.runOut()).toBe(7);
  bench.write(CLEAR, 0);
  expect(bench.isHigh()).toBe(true);
  bench.write(0x20 + CLEAR, 0);
  expect(bench.isHigh()).toBe(false);
});

test("it equals a counter that ticks, under any writes", () => {
  const write = fc.oneof(
    fc.tuple(fc.constantFrom(LOAD, BACKGROUND_LOAD), fc.integer({ min: 1, max: 12 })),
    fc.tuple(
      fc.constant(CONTROL),
      fc.nat(0xff).map((bits) => (bits & ~BY_256) | WIDE),
    ),
    fc.constant([CLEAR, 0]),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(write, fc.nat(40)), { maxLength: 30, size: "max" }), (steps) => {
      const bench = started(5, WIDE);
      let [load, value, control, prescaler, raw] = [5, 5, ENABLE | WIDE, 0, false];
      for (const [[offset, data], pauseUs] of steps) {
        bench.write(offset, data);
        if (offset === LOAD || (offset === CONTROL && (data ^ control) & (ENABLE | BY_16))) prescaler = 0;
        if (offset === LOAD) value = data;
        if (offset === CONTROL) control = data;
        else if (offset === CLEAR) raw = false;
        else load = data;
        for (let us = 0; us < pauseUs && control & ENABLE; us++) {
          if (++prescaler % (control & BY_16 ? 16 : 1) !== 0 || (value === 0 && control & ONE_SHOT)) continue;
          value = (value || (control & PERIODIC ? load : 2 ** 32)) - 1;
          raw ||= value === 0;
        }
        bench.runToUs(bench.nowUs + pauseUs);
        expect([bench.isHigh(), bench.read(VALUE), bench.read(RAW)]).toEqual([
          raw && (control & INTERRUPT) !== 0,
          value,
          +raw,
        ]);
      }
    }),
    { numRuns: 300 },
  );
});
