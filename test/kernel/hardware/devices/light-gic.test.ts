import { expect, test } from "vitest";
import { lightGic } from "../../../../kernel/hardware/devices/light-gic.js";
import { Bench } from "../bench.js";

const [ENABLE, PENDING, ACKNOWLEDGE, RAISE] = [0, 4, 8, 12];

test("edges are latched, and the lowest enabled number wins", () => {
  const bench = new Bench(lightGic);
  for (const input of [31, 2, 0]) bench.drive(input, true);
  expect([bench.read(PENDING), bench.isHigh("irq0")]).toEqual([0x8000_0005, false]);
  bench.write(ENABLE, 0x8000_0004);
  expect(bench.isHigh("irq0")).toBe(true);
  expect([0, 1, 2].map(() => bench.read(ACKNOWLEDGE))).toEqual([2, 31, 1023]);
  bench.drive(2, false);
  expect([bench.read(PENDING), bench.isHigh("irq0")]).toEqual([1, false]);
});

test("every core that enables an input takes it, also when software raises it", () => {
  const bench = new Bench(lightGic, { cores: [...Array(20).keys()] });
  for (const core of [1, 19]) bench.write(ENABLE, 1 << 7, core);
  bench.write(RAISE, 32 + 7);
  expect(bench.read(PENDING, 1)).toBe(0);
  bench.write(RAISE, 7);
  expect([0, 1, 19].map((core) => bench.isHigh(`irq${core}`))).toEqual([false, true, true]);
  expect([0, 1, 19].map((core) => bench.read(ACKNOWLEDGE, core))).toEqual([1023, 7, 7]);
});
