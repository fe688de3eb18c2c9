import { expect, test } from "vitest";
import { CachePort, Reference } from "../../../kernel/hardware/cache/cache-port.js";
import { Cache } from "../../../kernel/hardware/cache/cache.js";
import { AccessLog, commitInOrder } from "../../../kernel/hardware/cache/reorderer.js";
import type { CacheShape } from "../../../kernel/hardware/cache/shape.js";
import { PlainCache } from "../../support/plain-cache.js";
import { Random, seeds } from "../../support/random.js";
import { randomShape } from "../../support/timed-core.js";

const SHAPE: CacheShape = {
  name: "l1",
  level: 1,
  holds: "data",
  sizeBytes: 64,
  lineBytes: 16,
  ways: 4,
  replacement: "lru",
  write: "back",
  missPenaltyCycles: 10,
  writePenaltyCycles: 1,
};

test("two levels count as plain ones do", () => {
  for (const seed of seeds(60)) {
    const random = new Random(seed);
    const shapes = [16, 32].map((lineBytes) =>
      randomShape(random, { lineBytes, replacement: random.pick(["lru", "fifo"]) }),
    );
    const caches = shapes.map((shape) => new Cache(shape));
    caches[0].below = caches[1];
    const plainBelow = new PlainCache(shapes[1]);
    const [port, plain] = [new CachePort([], caches, []), new PlainCache(shapes[0], plainBelow)];
    for (let step = 0; step < 500; step++) {
      const [address, writes] = [0xfffff000 + 4 * random.below(random.pick([16, 1024])), random.chance(0.3)];
      expect(port.access(writes ? Reference.write : Reference.read, address | 0, 1)).toBe(
        plain.access(address, writes),
      );
    }
    expect(caches.map(({ counts }) => counts)).toMatchObject([plain.counts, plainBelow.counts]);
  }
});

test.each([
  ["lru", 1],
  ["fifo", 0],
  ["plru", 2],
] as const)("after lines 0, 1, 2, 3, 0, %s evicts line %i", (replacement, victim) => {
  const cache = new Cache({ ...SHAPE, replacement });
  const port = new CachePort([], [cache], []);
  for (const line of [0, 1, 2, 3, 0, 4]) port.access(Reference.read, 16 * line, 0);
  expect([0, 1, 2, 3].filter((line) => cache.find(16 * line, 0) < 0)).toEqual([victim]);
});

test("random replacement uses every way", () => {
  const cache = new Cache({ ...SHAPE, replacement: "random" });
  const port = new CachePort([], [cache], []);
  const slots = Array.from(
    { length: 100 },
    (_, line) => (port.access(Reference.read, 16 * line, 0), cache.find(16 * line, 0)),
  );
  expect(new Set(slots.slice(4)).size).toBe(4);
});

test("a line moves between two cores by MSI", () => {
  const caches = [new Cache(SHAPE), new Cache(SHAPE)];
  const ports = caches.map((cache, index) => new CachePort([], [cache], [caches[1 - index]]));
  const steps = "0r 1r 0r 0w 0w 1r 1r 1w 0w".split(" ").map(([core, kind]) => {
    const cycles = ports[Number(core)].access(kind === "w" ? Reference.write : Reference.read, 0, 0);
    return `${caches.map((cache) => (cache.find(0, 0) < 0 ? "I" : "ISM"[cache.states[cache.find(0, 0)]])).join("")}${cycles}`;
  });
  expect(steps.join(" ")).toBe("SI10 SS10 SS0 MI10 MI0 SS10 SS0 IM10 MI10");
  expect(caches.map(({ counts }) => counts)).toEqual([
    { accesses: 5, misses: 2, writeBacks: 1, invalidations: 1 },
    { accesses: 4, misses: 2, writeBacks: 1, invalidations: 2 },
  ]);
  expect(ports[1].access(Reference.write, 0, 7)).toBe(10);
  expect(caches[0].find(0, 0)).toBeGreaterThanOrEqual(0);
});

test("logged accesses are committed in the order of their times, penalties included", () => {
  const order: string[] = [];
  const frontiers = [0, 0];
  const logs = ["a", "b"].map((name, index) => {
    const port = { access: (_: Reference, address: number) => (order.push(name + address), name === "a" ? 10 : 0) };
    return new AccessLog(port as unknown as CachePort, 1, () => frontiers[index]);
  });
  for (const cycles of [1, 2, 12]) logs[0].add(cycles, Reference.read, cycles, 0);
  frontiers[0] = 13;
  commitInOrder(logs);
  expect(order).toEqual([]);
  for (const cycles of [10, 20]) logs[1].add(cycles, Reference.read, cycles, 0);
  frontiers[1] = 25;
  commitInOrder(logs);
  expect(order).toEqual(["a1", "b10", "a2", "b20"]);
  expect(logs.map((log) => log.takePenaltyCycles())).toEqual([20, 0]);
});
