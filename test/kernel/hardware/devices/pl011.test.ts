import { expect, test } from "vitest";
import { pl011 } from "../../../../kernel/hardware/devices/pl011.js";
import { Bench } from "../bench.js";

const [DATA, FLAGS, LINE_CONTROL, MASK, RAW, MASKED, CLEAR] = [0, 0x18, 0x2c, 0x38, 0x3c, 0x40, 0x44];
const [RECEIVE, TRANSMIT] = [0x10, 0x20];

function poll(bench: Bench, times: number): void {
  for (let count = 0; count < times; count++) bench.read(FLAGS);
  bench.runOut();
}

function drain(bench: Bench): string {
  let text = "";
  while ((bench.read(FLAGS) & 0x10) === 0) text += String.fromCharCode(bench.read(DATA));
  return text;
}

test("reset values and identification", () => {
  const bench = new Bench(pl011);
  expect([FLAGS, 0x30, 0x34, RAW].map((offset) => bench.read(offset))).toEqual([0x90, 0x300, 0x12, 0]);
  expect(bench.readIds(0xfe0, 8)).toEqual([0x11, 0x10, 0x14, 0, 0x0d, 0xf0, 0x05, 0xb1]);
});

test("transmitting takes no time, raises its interrupt and never asks for input", () => {
  const bench = new Bench(pl011);
  for (let count = 0; count < 20; count++) {
    poll(bench, 15);
    bench.write(DATA, 0x141);
  }
  expect([bench.printed, bench.runOut(), bench.askedAtUs]).toEqual(["A".repeat(20), 0, []]);
  expect([bench.read(RAW), bench.read(MASKED), bench.isHigh()]).toEqual([TRANSMIT, 0, false]);
  bench.write(MASK, TRANSMIT);
  expect([bench.read(MASKED), bench.isHigh()]).toEqual([TRANSMIT, true]);
  bench.write(CLEAR, TRANSMIT);
  expect(bench.isHigh()).toBe(false);
});

test("the sixteenth poll fetches a line, which may be longer than the FIFO", () => {
  const bench = new Bench(pl011);
  bench.lines.push("seventeen letters", "more");
  bench.write(LINE_CONTROL, 0x10);
  poll(bench, 15);
  expect(bench.askedAtUs).toEqual([]);
  poll(bench, 1);
  poll(bench, 40);
  expect([FLAGS, DATA, FLAGS, DATA, FLAGS].map((offset) => bench.read(offset))).toEqual([0xc0, 0x73, 0xc0, 0x65, 0x80]);
  expect([drain(bench), bench.askedAtUs]).toEqual(["venteen letters", [0]]);
  poll(bench, 15);
  expect(drain(bench)).toBe("more");
});

test("with the receive interrupt on, it asks after a quiet millisecond, until the input ends", () => {
  const bench = new Bench(pl011);
  bench.lines.push("hi\n");
  bench.runToUs(5000);
  bench.write(MASK, RECEIVE);
  bench.runToUs(5500);
  bench.write(DATA, 0x3e);
  expect([bench.runOut(), bench.isHigh()]).toEqual([6500, true]);
  bench.runToUs(9000);
  expect([drain(bench), bench.isHigh()]).toEqual(["hi\n", false]);
  expect([bench.runOut(), bench.isHigh()]).toEqual([10_000, false]);
  bench.write(DATA, 0x3e);
  poll(bench, 40);
  expect([bench.nowUs, bench.askedAtUs]).toEqual([10_000, [6500, 10_000]]);
});

test("masking the receive interrupt withdraws the question", () => {
  const bench = new Bench(pl011);
  bench.write(MASK, RECEIVE);
  bench.write(MASK, 0);
  expect([bench.runOut(), bench.askedAtUs]).toEqual([0, []]);
});
