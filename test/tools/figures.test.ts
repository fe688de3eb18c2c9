import fc from "fast-check";
import { expect, test } from "vitest";
import { calibrate } from "../../tools/bench/measure.js";
import { formatCount, formatFrequency, formatMeasure, formatSeconds, formatShare } from "../../tools/output/format.js";
import { renderTable } from "../../tools/output/table.js";
import { geometricMean, median } from "../../tools/statistics.js";
import { chooseSubsets } from "../../tools/sweep/subsets.js";

test("numbers are written for people", () => {
  expect([0, 999, 1000, -123456, 2 ** 53].map(formatCount).join(" ")).toBe(
    "0 999 1,000 -123,456 9,007,199,254,740,992",
  );
  expect([0, 1, 9.996, 99.96, 1234.5, -0.00001234].map(formatMeasure).join(" ")).toBe(
    "0 1.00 10.0 100 1,235 -0.0000123",
  );
  expect([0, 3e-8, 0.0025, 1, 4000].map(formatSeconds)).toEqual(["0 ns", "30.0 ns", "2.50 ms", "1.00 s", "4,000 s"]);
  expect([1, 32768, 14745600, 1e9].map(formatFrequency)).toEqual(["1 Hz", "32.768 kHz", "14.7456 MHz", "1 GHz"]);
  expect([0, 1, 5e5, 999_999, 1e6].map((part) => formatShare(part, 1e6)).join(" ")).toBe("0% <0.1% 50.0% >99.9% 100%");
});

test("a table is aligned, and its cells stay text", () => {
  const lines = renderTable<string>(
    [
      { title: "length", cell: (text) => String(text.length) },
      { title: "name", cell: (text) => text, align: "left" },
    ],
    ["a", "b\n\x1b[2J"],
  );
  expect(lines).toEqual(["length  name", "     1  a", "     6  b\\x0a\\x1b[2J"]);
});

test("a long table has the same columns throughout", () => {
  const columns = [{ title: "n", cell: (row: number) => (row === 450 ? "漢字" : "x") }];
  const lines = renderTable(columns, [...Array(500).keys()]);
  expect([lines.length, ...new Set(lines)]).toEqual([501, "   n", "   x", "漢字"]);
});

test("medians and means", () => {
  expect([median([10, 2, 9]), median([10, 2, 9, 1]), median([7])]).toEqual([9, 5.5, 7]);
  expect(geometricMean([0.5, 2, 27])).toBeCloseTo(3);
});

test("a sweep's subsets", () => {
  const subsets = (items: string, which: "basic" | "all") =>
    chooseSubsets([...items], which)
      .map((subset) => subset.join(""))
      .join(" ");
  expect(["a", "ab", "abcd"].map((items) => subsets(items, "basic"))).toEqual([
    "a",
    "a b ab",
    "a b c d bcd acd abd abc abcd",
  ]);
  expect(subsets("abcd", "all")).toBe("a b c d ab ac ad bc bd cd abc abd acd bcd abcd");
});

test("calibration reaches the time without going far beyond", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 500 }),
    fc.integer({ min: 1, max: 1e6 }),
    (startMs, stepUs) => {
      const secondsFor = (repeats: number) => startMs / 1e3 + (repeats * stepUs) / 1e6;
      const repeats = calibrate(secondsFor, 3, "app.elf")(3);
      expect(secondsFor(repeats)).toBeGreaterThanOrEqual(3);
      expect(secondsFor(repeats - 1)).toBeLessThan(3.31);
    },
  );
  fc.assert(property, { seed: 1 });
  expect(() => calibrate(() => 0.01, 3, "app.elf")).toThrow(/app.elf does not run longer/);
});
