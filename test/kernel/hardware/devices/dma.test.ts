import { expect, test } from "vitest";
import { dma } from "../../../../kernel/hardware/devices/dma.js";
import { Bench } from "../bench.js";

const [SOURCE, DESTINATION, COUNT, CONTROL, STATUS] = [0, 4, 8, 0xc, 0x10];
const [START, INTERRUPT, FIXED_SOURCE, FIXED_DESTINATION, HALFWORDS, BYTES] = [1, 2, 4, 8, 0x10, 0x20];

/** Memory starts with the bytes 1 to 64. */
function started(source: number, destination: number, count: number, control: number): Bench {
  const bench = new Bench(dma);
  for (let index = 0; index < 64; index++) bench.memory.bytes[index] = index + 1;
  bench.write(SOURCE, source);
  bench.write(DESTINATION, destination);
  bench.write(COUNT, count);
  bench.write(CONTROL, START | control);
  return bench;
}

test("it copies in bursts, ignores a second start, and interrupts at the last edge", () => {
  const bench = started(0, 0x100, 10, INTERRUPT | 0x300);
  bench.runToUs(5);
  bench.write(COUNT, 1);
  bench.write(CONTROL, START | INTERRUPT);
  bench.runToUs(25.9);
  expect([bench.read(CONTROL), bench.read(STATUS), bench.isHigh()]).toEqual([START | INTERRUPT, 0, false]);
  // Bursts of 4, 4 and 2, each read and written with an address phase.
  expect(bench.runOut()).toBe(2 * (5 + 5 + 3));
  expect([bench.read(CONTROL), bench.read(STATUS), bench.isHigh()]).toEqual([INTERRUPT, 1, true]);
  expect([...bench.memory.bytes.subarray(0x100, 0x129)]).toEqual([...bench.memory.bytes.subarray(0, 40), 0]);
  bench.write(STATUS, 1);
  expect([bench.read(STATUS), bench.isHigh()]).toEqual([0, false]);
});

test.each([
  [BYTES, [3, 4, 5, 0, 0, 0, 0]],
  [HALFWORDS | FIXED_SOURCE, [3, 4, 3, 4, 3, 4, 0]],
  [HALFWORDS | FIXED_DESTINATION, [7, 8, 0, 0, 0, 0, 0]],
])("control %i copies three items as %j", (control, bytes) => {
  const bench = started(2, 0x100, 3, control | 0x100);
  bench.runOut();
  expect([...bench.memory.bytes.subarray(0x100, 0x107)]).toEqual(bytes);
});

test.each([
  ["no items", 0, 0x100, 0, 0, 1],
  ["an unmapped source", 0x2000, 0x100, 1, 0, 2],
  ["a destination that runs out", 0, 0xffc, 2 ** 32 - 1, 0, 2],
  ["an unaligned address", 2, 0x100, 1, 0, 2],
  ["the fourth width", 0, 0x100, 1, 0x30, 2],
])("the status after %s interrupts once that is enabled", (_, source, destination, count, control, status) => {
  const bench = started(source, destination, count, control);
  bench.runOut();
  expect([bench.read(STATUS), bench.read(CONTROL), bench.isHigh()]).toEqual([status, control, false]);
  bench.write(CONTROL, INTERRUPT);
  expect(bench.isHigh()).toBe(true);
});
