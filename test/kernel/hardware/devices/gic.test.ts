import { expect, test } from "vitest";
import { gic } from "../../../../kernel/hardware/devices/gic.js";
import { Bench } from "../bench.js";

const [CONTROL, MASK, BINARY_POINT, ACKNOWLEDGE, END, RUNNING, HIGHEST] = [0, 4, 8, 0xc, 0x10, 0x14, 0x18];
const [DISTRIBUTOR, SET_ENABLE, CLEAR_ENABLE, SET_PENDING, CLEAR_PENDING] = [0x1000, 0x1100, 0x1180, 0x1200, 0x1280];
const [ACTIVE, PRIORITY, TARGETS, CONFIGURATION, SOFTWARE] = [0x1300, 0x1400, 0x1800, 0x1c00, 0x1f00];

/** Everything is enabled and unmasked. 48 to 63 are edge-triggered. */
function setUp(cores = [0]): Bench {
  const bench = new Bench(gic, { cores });
  bench.write(DISTRIBUTOR, 1);
  bench.write(CONFIGURATION + 12, -1);
  for (const core of cores) {
    bench.write(CONTROL, 1, core);
    bench.write(MASK, 0xff, core);
    for (const word of [0, 4, 8]) bench.write(SET_ENABLE + word, -1, core);
  }
  return bench;
}

function stateOf(bench: Bench, id: number): string {
  const [pending, active] = [SET_PENDING, ACTIVE].map((base) => (bench.read(base + 4 * (id >> 5)) >> id) & 1);
  return ["inactive", "pending", "active", "active and pending"][pending + 2 * active];
}

const raised = (bench: Bench, cores = [0, 1, 2]): number[] => cores.filter((core) => bench.isHigh(`irq${core}`));

test("registers reset, and take all ones, as those of QEMU 7.2's realview-eb do", () => {
  const bench = new Bench(gic);
  const atReset = {
    0xc: 1023,
    0x14: 0xff,
    0x18: 1023,
    0xfc: 0x1043b,
    0x1004: 2,
    0x1008: 0x43b,
    0x1100: 0xffff,
    0x1c00: 0xaaaaaaaa,
    0x1c04: 0,
  };
  for (const [offset, value] of Object.entries(atReset)) expect(bench.read(+offset), offset).toBe(value);
  expect(bench.readIds(0x1fd0, 12)).toEqual([4, 0, 0, 0, 0x90, 0xb3, 0x1b, 0, 0x0d, 0xf0, 0x05, 0xb1]);
  const afterOnes = {
    0: 1,
    4: 0xff,
    8: 7,
    0x1000: 1,
    0x1180: 0xffff,
    0x1200: 0xffff0000,
    0x1304: 0,
    0x1420: 0xffffffff,
    0x1820: 0,
    0x1c04: 0xaaaaaaaa,
  };
  for (const [offset, value] of Object.entries(afterOnes)) {
    bench.write(+offset, -1);
    expect(bench.read(+offset), offset).toBe(value);
  }
});

test("an edge-triggered interrupt goes through the four states", () => {
  const bench = setUp();
  const seen = [
    () => {},
    () => bench.pulse(63),
    () => bench.read(ACKNOWLEDGE),
    () => bench.drive(63, true),
    () => bench.write(END, 63),
    () => bench.read(ACKNOWLEDGE),
    () => bench.write(END, 63),
  ].map((step) => {
    step();
    return stateOf(bench, 63) + (bench.isHigh("irq0") ? "!" : "");
  });
  expect(seen).toEqual(["inactive", "pending!", "active", "active and pending", "pending!", "active", "inactive"]);
});

test("a level-sensitive interrupt is pending while its line is high, or after a write", () => {
  const bench = setUp();
  bench.pulse(95);
  expect(bench.read(ACKNOWLEDGE)).toBe(1023);
  bench.drive(95, true);
  bench.write(CLEAR_PENDING + 8, -1);
  expect([bench.read(ACKNOWLEDGE), stateOf(bench, 95), bench.isHigh("irq0")]).toEqual([
    95,
    "active and pending",
    false,
  ]);
  bench.write(END, 95);
  expect(bench.isHigh("irq0")).toBe(true);
  bench.drive(95, false);
  expect(bench.isHigh("irq0")).toBe(false);
  bench.write(SET_PENDING + 8, 3);
  bench.write(CLEAR_PENDING + 8, 1);
  expect([bench.read(ACKNOWLEDGE), stateOf(bench, 65)]).toEqual([65, "active"]);
});

test.each([
  ["the distributor", DISTRIBUTOR, 0, DISTRIBUTOR, 1],
  ["the CPU interface", CONTROL, 0, CONTROL, 1],
  ["the priority mask", MASK, 0x40, MASK, 0x41],
  ["its enable bit", CLEAR_ENABLE + 4, 1 << 16, SET_ENABLE + 4, 1 << 16],
])("%s holds an interrupt back without losing it", (_, closeOffset, closeValue, openOffset, openValue) => {
  const bench = setUp();
  bench.write(PRIORITY + 48, 0x40, 0, 1);
  bench.write(closeOffset, closeValue);
  bench.pulse(48);
  expect([bench.isHigh("irq0"), bench.read(ACKNOWLEDGE)]).toEqual([false, 1023]);
  bench.write(openOffset, openValue);
  expect([bench.isHigh("irq0"), bench.read(ACKNOWLEDGE)]).toEqual([true, 48]);
});

test("the lowest priority value wins, and then the lowest ID", () => {
  const bench = setUp();
  bench.write(PRIORITY + 48, 0x10_21_20_21);
  bench.write(SET_PENDING + 4, 0xf << 16);
  const order = [0, 1, 2, 3].map(() => {
    const id = bench.read(ACKNOWLEDGE);
    bench.write(END, id);
    return id;
  });
  expect(order).toEqual([51, 49, 48, 50]);
});

test("only a more urgent group preempts, and the running priority unwinds", () => {
  const bench = setUp();
  bench.write(BINARY_POINT, 3);
  bench.write(PRIORITY + 48, 0x3f_41_48);
  bench.pulse(48);
  expect([bench.read(ACKNOWLEDGE), bench.read(RUNNING)]).toEqual([48, 0x40]);
  bench.pulse(49);
  expect([bench.isHigh("irq0"), bench.read(HIGHEST), bench.read(ACKNOWLEDGE)]).toEqual([false, 49, 1023]);
  bench.pulse(50);
  expect([bench.isHigh("irq0"), bench.read(ACKNOWLEDGE), bench.read(RUNNING)]).toEqual([true, 50, 0x30]);
  const after = [1023, 49, 50, 48].map((id) => {
    bench.write(END, id);
    return bench.read(RUNNING);
  });
  expect([after, bench.isHigh("irq0")]).toEqual([[0x30, 0x30, 0x40, 0xff], true]);
});

test("of an interrupt's targets, only the first to acknowledge gets it", () => {
  const bench = setUp([0, 1, 2]);
  bench.drive(33, true);
  expect(raised(bench)).toEqual([]);
  bench.write(TARGETS + 33, 0xfe, 0, 1);
  expect([bench.read(TARGETS + 32), bench.read(TARGETS, 2), bench.read(0x1004)]).toEqual([0x600, 0x04040404, 0x42]);
  expect(raised(bench)).toEqual([1, 2]);
  expect([2, 1, 0].map((core) => bench.read(ACKNOWLEDGE, core))).toEqual([33, 1023, 1023]);
  bench.write(END, 33, 1);
  expect(raised(bench)).toEqual([]);
  bench.write(END, 33, 2);
  expect(raised(bench)).toEqual([1, 2]);
});

test.each([
  [0x0003_0005, [0, 1]],
  [0x0100_0005, [0, 2]],
  [0x0207_0005, [1]],
  [0x0307_0005, []],
])("software interrupt %i from core 1 reaches %j", (command, cores) => {
  const bench = setUp([0, 1, 2]);
  bench.write(SOFTWARE, command, 1);
  expect(raised(bench)).toEqual(cores);
});

test("a software interrupt is taken once for each sender", () => {
  const bench = setUp([0, 1, 2]);
  for (const sender of [2, 1, 2]) bench.write(SOFTWARE, 0x1_0005, sender);
  const answers = [0, 1, 2].map(() => {
    const answer = bench.read(ACKNOWLEDGE);
    bench.write(END, answer);
    return answer;
  });
  expect(answers).toEqual([0x405, 0x805, 1023]);
});

test("each core has its own copy of a private interrupt", () => {
  const bench = setUp([0, 1, 2]);
  bench.write(CLEAR_ENABLE, 1 << 29, 0);
  bench.write(PRIORITY + 29, 0x80, 1, 1);
  bench.drive(29, true);
  expect(raised(bench)).toEqual([1, 2]);
  expect([1, 2].flatMap((core) => [bench.read(ACKNOWLEDGE, core), bench.read(RUNNING, core)])).toEqual([
    29, 0x80, 29, 0,
  ]);
});

test("nine cores are too many", () => {
  expect(() => new Bench(gic, { cores: [...Array(9).keys()] })).toThrow("up to 8 cores, not 9");
});
