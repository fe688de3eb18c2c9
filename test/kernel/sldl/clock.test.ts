import fc from "fast-check";
import { expect, test } from "vitest";
import { Clock, Kernel } from "../../../kernel/sldl/kernel.js";

const hertz = fc.oneof(
  fc.constantFrom(1, 3, 32_768, 48e6, 100e6, 14_318_181, 999_999_937, 1e12),
  fc.integer({ min: 1, max: 1e12 }),
);
const count = fc.oneof(fc.nat(3), fc.nat(), fc.maxSafeNat());
const startPs = (hz, cycle) => (cycle * 10n ** 12n) / BigInt(hz);

test("a second at 48 MHz is a second, cycle by cycle", () => {
  const clock = new Clock(48e6);
  let ps = 0;
  for (let cycle = 0; cycle < 48e3; cycle++) ps += clock.tick();
  expect(ps + clock.advance(48e6 - 48e3)).toBe(1e12);
});

test("steps of any size never drift, and a budget just covers its delay", () => {
  fc.assert(
    fc.property(hertz, fc.array(fc.tuple(count, count)), (hz, steps) => {
      const clock = new Clock(hz);
      let [cycle, nowPs] = [0n, 0n];
      for (const [wanted, delayPs] of steps) {
        const cycles = Math.min(wanted, clock.maxCycles);
        nowPs += BigInt(clock.advance(cycles));
        cycle += BigInt(cycles);
        expect([nowPs, clock.psAt(cycle)]).toEqual([startPs(hz, cycle), startPs(hz, cycle)]);

        const budget = clock.cyclesToCover(delayPs);
        const endPs = nowPs + BigInt(delayPs);
        if (budget < clock.maxCycles) expect(startPs(hz, cycle + BigInt(budget))).toBeGreaterThanOrEqual(endPs);
        if (budget > 0) expect(startPs(hz, cycle + BigInt(budget - 1))).toBeLessThan(endPs);

        expect(startPs(hz, clock.cycleAt(endPs))).toBeLessThanOrEqual(endPs);
        expect(startPs(hz, clock.cycleAt(endPs) + 1n)).toBeGreaterThan(endPs);
      }
    }),
    { seed: 5, numRuns: 1000 },
  );
});

test("more than 2.5 hours need wait", () => {
  const clock = new Clock(3);
  expect(clock.cyclesToCover(Infinity)).toBe(27_021);
  expect(() => clock.advance(27_022)).toThrow("advances by 0 to 27021 whole cycles");
  const kernel = new Kernel();
  kernel.spawn("slow", clock.wait(1_000_000));
  kernel.run();
  expect(kernel.nowPs).toBe(333_333_333_333_333_333n);
});

test.each([0, 1.5, 2e12, NaN])("a clock of %d Hz is refused", (hz) => {
  expect(() => new Clock(hz)).toThrow("whole number of hertz");
});
