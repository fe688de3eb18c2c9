import { expect, test } from "vitest";
import { mailbox } from "../../../../kernel/hardware/devices/mailbox.js";
import { Bench } from "../bench.js";

const [DATA, STATUS, CONTROL] = [0x20, 0x24, 0x28];

test("a channel is a queue that interrupts while it is not empty", () => {
  const bench = new Bench(mailbox, { options: { depth: 2 } });
  bench.write(DATA, 0xffff_fffe);
  expect([bench.read(STATUS), bench.isHigh("irq1")]).toEqual([0x101, false]);
  bench.write(CONTROL, 1);
  bench.write(DATA, 2);
  expect([bench.read(STATUS), bench.isHigh("irq1"), bench.read(4), bench.isHigh("irq0")]).toEqual([
    0x203,
    true,
    0,
    false,
  ]);
  expect(bench.read(DATA)).toBe(0xffff_fffe);
  bench.write(DATA, 3);
  expect([bench.read(DATA), bench.read(DATA), bench.read(STATUS), bench.isHigh("irq1")]).toEqual([2, 3, 0, false]);
});

test("too many pushes or pops set the error bit", () => {
  const bench = new Bench(mailbox, { options: { depth: 1 } });
  bench.write(DATA, 1);
  bench.write(DATA, 2);
  expect(bench.read(STATUS)).toBe(0x107);
  bench.write(STATUS, 4);
  expect([DATA, STATUS, DATA, STATUS].map((offset) => bench.read(offset))).toEqual([1, 0, 0, 4]);
});

test.each([{ channels: 9 }, { depth: 0 }, { depth: 256 }, { depth: 1.5 }, { depth: "4" }])(
  "it refuses %j",
  (options) => {
    expect(() => new Bench(mailbox, { options })).toThrow(/^option \w+ is a whole number from 1 to/);
  },
);
