import fc from "fast-check";
import { expect, test } from "vitest";
import { Clock, Edges, Kernel, longDelay } from "../../../kernel/sldl/kernel.js";

const MAX_PS = Number.MAX_SAFE_INTEGER;
const hertz = fc.oneof(
  fc.constantFrom(1, 3, 32_768, 1e6, 48e6, 100e6, 14_318_181, 999_999_937),
  fc.integer({ min: 1, max: 20e9 }),
);
/** Every order of magnitude, up to 20 hours. */
const anyTimePs = fc.integer({ min: 0, max: 56 }).chain((bits) => fc.bigInt(0n, 1n << BigInt(bits)));

function kernelAt(timePs: bigint): Kernel {
  const kernel = new Kernel();
  kernel.spawn("wait", longDelay(timePs));
  kernel.run();
  return kernel;
}

test("the edges of 48 MHz, by hand", () => {
  const edges = new Edges(kernelAt(20_833n), 48e6);
  expect([edges.now, edges.firstFrom(0), edges.firstFrom(1), edges.firstFrom(Infinity)]).toEqual([1, 1, 2, Infinity]);
  expect([0, 1, 2, 3].map((edge) => edges.psUntil(edge))).toEqual([-20_833, 0, 20_833, 41_667]);
});

test("edges are where the clock's bigints put them, at any time and on either side of an edge", () => {
  const nudge = fc.option(fc.bigInt(-1n, 1n), { freq: 4 });
  fc.assert(
    fc.property(hertz, anyTimePs, nudge, anyTimePs, nudge, (hz, roughNowPs, nowNudge, roughDelayPs, laterNudge) => {
      const clock = new Clock(hz);
      const snap = (ps: bigint, by: bigint | null): bigint => (by === null ? ps : clock.psAt(clock.cycleAt(ps)) + by);
      const nowPs = snap(roughNowPs, nowNudge);
      const delayPs = snap(nowPs + roughDelayPs, laterNudge) - nowPs;
      fc.pre(nowPs >= 0n && delayPs >= 0n && delayPs <= MAX_PS);
      const edges = new Edges(kernelAt(nowPs), hz);

      expect(edges.now).toBe(Number(clock.cycleAt(nowPs)));
      expect(edges.psUntil(edges.now)).toBe(Number(clock.psAt(clock.cycleAt(nowPs)) - nowPs));
      const first = edges.firstFrom(Number(delayPs));
      const untilFirstPs = clock.psAt(BigInt(first)) - nowPs;
      expect(untilFirstPs).toBeGreaterThanOrEqual(delayPs);
      if (first > 0) expect(clock.psAt(BigInt(first - 1)) - nowPs).toBeLessThan(delayPs);
      expect(edges.psUntil(first)).toBe(Math.min(MAX_PS, Number(untilFirstPs)));
    }),
    { numRuns: 5000 },
  );
});

test("the delay to a distant edge is capped", () => {
  expect(new Edges(new Kernel(), 1).psUntil(2 ** 32)).toBe(MAX_PS);
});
