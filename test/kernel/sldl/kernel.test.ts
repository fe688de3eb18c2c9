import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyOf, Fifo, interruptible, Kernel, longDelay, Signal } from "../../../kernel/sldl/kernel.js";

function* waits(...list) {
  for (const wait of list) yield wait;
}

describe("run", () => {
  test("includes its limit, and a budget ends there", () => {
    const kernel = new Kernel();
    const seen = [];
    function* ticker() {
      for (;;) {
        seen.push([kernel.nowPs, kernel.psUntilNextActivity]);
        yield 10;
      }
    }
    kernel.spawn("ticker", ticker());
    expect(kernel.run(20n)).toBe("time-limit");
    expect(seen).toEqual([
      [0n, 20],
      [10n, 10],
      [20n, 0],
    ]);
    expect(kernel.psUntilNextActivity).toBe(10);
    expect(() => kernel.run(19n)).toThrow("19 ps is in the past");
  });

  test("goes on with a process that has paused in place, before those that are ready", () => {
    const kernel = new Kernel();
    const order: string[] = [];
    function* body(name: string) {
      order.push(name);
      if (name === "first") kernel.pauseInPlace();
      yield 0;
      order.push(name);
    }
    for (const name of ["first", "second"]) kernel.spawn(name, body(name));
    expect([kernel.run(), order]).toEqual(["paused", ["first"]]);
    expect([kernel.run(), order]).toEqual(["finished", ["first", "first", "second", "second"]]);
  });

  test("pauses before the next process runs and before time passes", () => {
    const kernel = new Kernel();
    function* pauser() {
      kernel.pause();
      yield 5;
      kernel.pause();
      yield 5;
    }
    kernel.spawn("pauser", pauser());
    const other = kernel.spawn("other", waits());
    expect([kernel.run(), kernel.nowPs, other.finished]).toEqual(["paused", 0n, false]);
    expect([kernel.run(), kernel.nowPs, other.finished]).toEqual(["paused", 5n, true]);
    kernel.pause();
    expect([kernel.run(), kernel.nowPs]).toEqual(["paused", 5n]);
    expect([kernel.run(), kernel.nowPs]).toEqual(["finished", 10n]);
  });

  test("throws what a process throws, and the others can go on", () => {
    const kernel = new Kernel();
    const error = new Error("broken");
    function* broken() {
      yield 3;
      throw error;
    }
    const process = kernel.spawn("broken", broken());
    kernel.spawn("joiner", process.join());
    kernel.spawn("other", waits(3, 4));
    expect(() => kernel.run()).toThrow(error);
    expect([kernel.nowPs, process.finished]).toEqual([3n, true]);
    expect([kernel.run(), kernel.nowPs]).toEqual(["finished", 7n]);
  });

  test("cannot be called by a process", () => {
    const kernel = new Kernel();
    function* nested() {
      yield 1;
      kernel.run();
    }
    kernel.spawn("nested", nested());
    expect(() => kernel.run()).toThrow("already running");
  });

  test.each([-1, 0.5, NaN, Infinity, 2 ** 53])("refuses a delay of %d", (ps) => {
    const kernel = new Kernel();
    kernel.spawn("a", waits(ps));
    kernel.spawn("b", waits(interruptible(ps, [])));
    expect(() => kernel.run()).toThrow(/^process a: a delay is/);
    expect(() => kernel.run()).toThrow(/^process b: a delay is/);
    expect(() => kernel.event("e").notify(ps)).toThrow(/^event e: a delay is/);
  });

  test.each([undefined, waits(1)])("refuses a yield of %s", (wait) => {
    const kernel = new Kernel();
    kernel.spawn("a", waits(wait));
    expect(() => kernel.run()).toThrow(/process a yielded .* is a yield\* missing/);
  });
});

test("a delay of years is exact, also under a distant limit", () => {
  const kernel = new Kernel();
  kernel.spawn("sleeper", longDelay(10n ** 20n + 1n));
  expect([kernel.run(10n ** 20n), kernel.nowPs]).toEqual(["time-limit", 10n ** 20n]);
  expect([kernel.run(), kernel.nowPs]).toEqual(["finished", 10n ** 20n + 1n]);
});

test("a process forks and joins", () => {
  const kernel = new Kernel();
  const times = [];
  function* parent() {
    for (const child of [kernel.spawn("slow", waits(9)), kernel.spawn("quick", waits(2))]) {
      yield* child.join();
      times.push(kernel.nowPs);
    }
  }
  kernel.spawn("parent", parent());
  expect([kernel.run(), times]).toEqual(["finished", [9n, 9n]]);
});

test("a deadlock says who waits for what, and the host can end it", () => {
  const kernel = new Kernel();
  const [irq, fiq] = [kernel.event("irq"), kernel.event("fiq")];
  const busy = new Signal(kernel, "busy", true);
  const mail = new Fifo(kernel, "mail", 1);
  const core = kernel.spawn("core", waits(40, anyOf([irq, fiq])));
  kernel.spawn("reader", mail.read());
  kernel.spawn("master", busy.until(false));
  kernel.spawn("parent", core.join());
  kernel.spawn("device", waits(kernel.event("start")), { daemon: true });
  expect(kernel.run()).toBe("deadlock");
  expect(kernel.deadlockReport()).toBe(
    "deadlock at 40 ps: core waits for irq or fiq; reader waits for data in mail; " +
      "master waits for a change of busy; parent waits for the end of core",
  );
  fiq.notify();
  mail.tryWrite(1);
  busy.write(false);
  expect(kernel.run()).toBe("finished");
});

describe("a FIFO", () => {
  test("hands over every item once, in order, within its capacity", () => {
    const writers = fc.array(fc.array(fc.nat(3)), { minLength: 1, maxLength: 3 });
    const readers = fc.array(fc.nat(3), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 4 }), writers, readers, (capacity, writers, readers) => {
        const kernel = new Kernel();
        const fifo = new Fifo(kernel, "fifo", capacity);
        const [sent, received] = [[], []];
        function* writer(delays, id) {
          for (const [index, ps] of delays.entries()) {
            if (ps > 0) yield ps;
            yield* fifo.write(`${id}.${index}`);
            sent.push(`${id}.${index}`);
            expect(fifo.length).toBe(sent.length - received.length);
            expect(fifo.length).toBeLessThanOrEqual(capacity);
          }
        }
        function* reader(ps) {
          for (;;) {
            received.push(yield* fifo.read());
            if (ps > 0) yield ps;
          }
        }
        writers.forEach((delays, id) => kernel.spawn("writer", writer(delays, id)));
        readers.forEach((ps) => kernel.spawn("reader", reader(ps), { daemon: true }));
        expect(kernel.run()).toBe("finished");
        expect(received).toEqual(sent);
        expect(fifo.tryRead()).toBeUndefined();
      }),
      { seed: 4, numRuns: 300 },
    );
  });

  test("needs room for one item", () => {
    expect(() => new Fifo(new Kernel(), "mail", 0)).toThrow("FIFO mail: the capacity");
  });
});
