import { expect, test } from "vitest";
import type { DeviceKit, DeviceMaster, Register } from "../../../kernel/hardware/device-api.js";
import { DEVICE_MODELS } from "../../../kernel/hardware/devices/index.js";
import type { Behavior } from "../../../kernel/sldl/kernel.js";
import { Bench, Memory } from "./bench.js";

test("a register keeps its reset value, mask and access, lane by lane", () => {
  const writes: number[][] = [];
  let plain!: Register;
  const bench = new Bench({
    build({ register }) {
      plain = register("PLAIN", {
        offset: 0,
        reset: 0x8899_aabb,
        mask: 0xffff_fff0,
        onWrite: (...all) => writes.push(all),
      });
      register("CONSTANT", { offset: 4, reset: 7, access: "ro" });
      register("SECRET", { offset: 8, reset: 7, access: "wo" });
    },
  });
  expect([bench.read(0), bench.read(2, 0, 2), bench.read(3, 0, 1)]).toEqual([0x8899_aabb, 0x8899, 0x88]);
  bench.write(0, 0x1234, 0, 1);
  bench.write(2, 0x1_f00d, 0, 2);
  expect(plain.value).toBe(0xf00d_aa3b);
  expect(writes).toEqual([
    [0x34, 0, 0xff],
    [0xf00d_0000, 0, 0xffff_0000],
  ]);
  for (const offset of [4, 8, 12]) bench.write(offset, 1);
  expect([4, 8, 12].map((offset) => bench.read(offset))).toEqual([7, 0, 0]);
});

test("hooks number the cores that can reach the device, wherever its registers lie", () => {
  const offset = 0xfff_fffc;
  const bench = new Bench(
    { sizeBytes: offset + 4, build: (device) => void device.register("WHO", { offset, onRead: (core) => core }) },
    { cores: [2, 5] },
  );
  expect([2, 5, -1, 3, 9].map((core) => bench.read(offset, core) | 0)).toEqual([0, 1, -1, -1, -1]);
});

test("a process follows inputs and drives outputs on the edges of the device's clock", () => {
  const bench = new Bench({
    inputs: [3, 4],
    outputs: () => ["late"],
    build(device) {
      const rose = device.event("rose");
      const setLate = device.output("late");
      device.onInput((input, high) => input === 4 && high && rose.notify());
      device.process(function* () {
        yield rose;
        yield device.clock.after(3);
        setLate(true);
      });
    },
  });
  bench.runToUs(1.5);
  bench.drive(4, true);
  expect([bench.runOut(), bench.isHigh("late"), bench.device.isMaster]).toEqual([4, true, false]);
  expect(() => bench.device.inputWire(5)).toThrow("there is no input 5; it has 3 to 4");
});

function masterBench(...bodies: ((master: DeviceMaster, device: DeviceKit) => Behavior<unknown>)[]) {
  const results: unknown[] = [];
  const bench = new Bench({
    build(device) {
      const master = device.master();
      for (const body of bodies) {
        device.process(function* () {
          results.push(yield* body(master, device));
        });
      }
    },
  });
  return { bench, results };
}

test("a master cuts transfers into bursts that cross no 1 KiB boundary, and its processes take turns", () => {
  const items = Int32Array.from({ length: 20 }, (_, index) => -index);
  const readBack = new Int32Array(20);
  const { bench, results } = masterBench(
    (master) => master.write(0xff8, items),
    (master) => master.read(0xff8, readBack, { burstBeats: 4 }),
  );
  bench.map.add(0x1000, new Memory(0x1000));
  // Bursts of 2, 16 and 2; then of 2, 4, 4, 4, 4 and 2.
  expect(bench.runOut()).toBe(40 + 3 + 6);
  expect([results, readBack, bench.device.isMaster]).toEqual([["ok", "ok"], items, true]);
});

test("a master stops at the first error, and leaves the other items", () => {
  const into = new Int32Array(40).fill(1);
  const { bench, results } = masterBench(
    (master) => master.read(2, into),
    (master) => master.read(0xff8, into),
  );
  bench.runOut();
  expect(results).toEqual(["address-error", "address-error"]);
  expect([into.indexOf(1), into.lastIndexOf(0), bench.bus.report()[0].transactions]).toEqual([2, 1, 2]);
});

test.each<[string, (device) => unknown]>([
  ["register B and register A are both at 0x4", (d) => ["A", "B"].map((name) => d.register(name, { offset: 4 }))],
  ["register A needs an offset that is a multiple of 4, not 0x6", (d) => d.register("A", { offset: 6 })],
  ["register A at 0x1000 lies outside the device's 0x1000 bytes", (d) => d.register("A", { offset: 0x1000 })],
  ["register A at -4 lies outside", (d) => d.register("A", { offset: -4 })],
  ["register A needs a declaration", (d) => d.register("A", 4)],
  ["register A has the unknown key onwrite", (d) => d.register("A", { offset: 0, onwrite() {} })],
  ["register A has the access rw, ro or wo, not r", (d) => d.register("A", { offset: 0, access: "r" })],
  ["register A needs 32 bits as its reset", (d) => d.register("A", { offset: 0, reset: 2 ** 32 })],
  ["register A needs a function as its onRead", (d) => d.register("A", { offset: 0, onRead: 1 })],
  ["there is no output done; it has irq", (d) => d.output("done")],
  ["onInput needs the model to declare its inputs", (d) => d.onInput(() => {})],
  ["a process is a generator function", (d) => d.process(() => {})],
  [
    "device dut: master() must first be called in build",
    (d) =>
      d.process(function* () {
        yield* d.master().read(0, []);
      }),
  ],
])("a model's mistake is named: %s", (message, build) => {
  expect(() => new Bench({ build }).runOut()).toThrow(message);
});

test.each<[string, (master, device) => Behavior<unknown>]>([
  ["burstBeats is a whole number from 1 to 16, not 17", (m) => m.read(0, new Int32Array(1), { burstBeats: 17 })],
  ["widthBytes is 1, 2 or 4, not 8", (m) => m.read(0, new Int32Array(1), { widthBytes: 8 })],
  ["a write needs an Int32Array of items", (m) => m.write(0, 5)],
  ["after needs a whole number of cycles, not 1.5", (_, device) => device.clock.after(1.5)],
])("a process's mistake is named: %s", (message, body) => {
  expect(() => masterBench(body).bench.runOut()).toThrow(`device dut: ${message}`);
});

test.each(Object.entries(DEVICE_MODELS))("%s refuses unknown options, and schedules nothing when idle", (_, model) => {
  expect(() => new Bench(model, { options: { speed: 1 } })).toThrow("there is no option speed");
  expect(new Bench(model).runOut()).toBe(0);
});
