import { describe, expect, test } from "vitest";
import { AddressMap } from "../../../../kernel/hardware/bus/address-map.js";
import { Bus } from "../../../../kernel/hardware/bus/bus.js";
import { NO_WAITS } from "../../../../kernel/hardware/transport.js";
import { Kernel } from "../../../../kernel/sldl/kernel.js";
import { Memory, payloadOf, US } from "../bench.js";

const BASE = 0xffff_f000;

function setUp(level: "cycle" | "transaction", waits = NO_WAITS, clockHz = 1e6) {
  const kernel = new Kernel();
  const bus = new Bus(kernel, { clockHz, level, arbitration: "priority" });
  const map = new AddressMap();
  const memory = new Memory(0x1000, waits);
  map.add(BASE, memory);
  return { kernel, bus, memory, low: bus.addMaster("low", map), high: bus.addMaster("high", map, 1) };
}

test("an address map finds each target from its first byte to its last, and refuses overlaps", () => {
  const map = new AddressMap();
  for (const base of [BASE, 0x1000, 0x3000, 0x2000]) map.add(base, new Memory(0x1000));
  const addresses = [0xfff, 0x1000, 0x1fff, 0x2000, 0x3fff, 0x4000, 0xffff_ffff];
  const bases = [undefined, 0x1000, 0x1000, 0x2000, 0x3000, undefined, BASE];
  expect(addresses.map((address) => map.find(address)?.baseAddress)).toEqual(bases);
  expect(() => map.add(0x3fff, new Memory(2))).toThrow("memory overlaps memory");
});

describe.each(["transaction", "cycle"] as const)("at the %s level", (level) => {
  test("beats take effect at the level's times", () => {
    const { kernel, memory, low } = setUp(level, { nonSequential: 2, sequential: 1, busWidthBytes: 4 });
    const timesUs: number[] = [];
    memory.onAccess = () => timesUs.push(kernel.roundedNowPs / US);
    low.request(payloadOf({ address: BASE, beats: 3 }), memory.onAccess);
    expect(() => low.request(payloadOf({}), () => {})).toThrow("low already has a request");
    kernel.run();
    expect(timesUs).toEqual(level === "cycle" ? [4, 6, 8, 8] : [8, 8, 8, 8]);
  });

  test("a swap gives the old value, and nobody comes between its halves", () => {
    const { kernel, bus, memory, low, high } = setUp(level);
    const swaps = [1, 2].map((value) => payloadOf({ command: "swap", address: BASE }, [value]));
    low.request(swaps[0], () => {});
    kernel.spawn(
      "high",
      (function* () {
        yield US;
        yield* high.transport(swaps[1]);
      })(),
    );
    kernel.run();
    expect([swaps[0].data[0], swaps[1].data[0], memory.bytes[0]]).toEqual([0, 1, 2]);
    expect(bus.report()[1]).toEqual({
      name: "high",
      transactions: 1,
      beats: 2,
      busyCycles: 2,
      waitCycles: 1,
      maxWaitCycles: 1,
      errors: 0,
    });
  });

  test("a burst that leaves its target has no effect, and a target's error ends the beats but not the time", () => {
    const { kernel, bus, memory, low } = setUp(level);
    memory.romOffset = 1;
    const seen: unknown[] = [];
    kernel.spawn(
      "low",
      (function* () {
        for (const address of [0xffff_fffe, BASE]) {
          const payload = payloadOf({ command: "write", address, widthBytes: 1, beats: 4 }, [5, 6, 7, 8]);
          yield* low.transport(payload);
          seen.push(payload.response, kernel.roundedNowPs / US);
        }
      })(),
    );
    kernel.run();
    expect(seen).toEqual(["address-error", 3, "command-error", 8]);
    expect([...memory.bytes.filter(Boolean)]).toEqual([5]);
    expect(bus.report()[0].errors).toBe(2);
  });

  test("what else is due at the last edge goes first, even if it was scheduled later", () => {
    const { kernel, memory, low } = setUp(level);
    const payload = payloadOf({ address: BASE });
    low.request(payload, () => {});
    kernel.spawn(
      "device",
      (function* () {
        yield 1.5 * US;
        yield 0.5 * US;
        memory.bytes[0] = 9;
      })(),
    );
    kernel.run();
    expect(payload.data[0]).toBe(9);
  });

  test("a transaction may last longer than the kernel's longest delay", () => {
    const { kernel, low } = setUp(level, { nonSequential: 255, sequential: 255, busWidthBytes: 1 }, 1);
    const payload = payloadOf({ address: BASE, beats: 16 });
    let endPs = 0n;
    expect(low.transportAlone(payload, 0, Infinity)).toBe(false);
    low.request(payload, () => (endPs = kernel.nowPs));
    kernel.run();
    expect(endPs).toBe((1n + 64n * 256n) * 10n ** 12n);
  });
});

test("the shortcut needs to end before both the limit and the next activity", () => {
  const { kernel, bus, low } = setUp("transaction");
  const payload = payloadOf({ address: BASE });
  kernel.run();
  kernel.event("later").notify(5 * US);
  expect(low.transportAlone(payload, 1, 3 * US)).toBe(false);
  expect([kernel.nowPs, bus.report()[0].transactions]).toEqual([0n, 0]);
  expect(low.transportAlone(payload, 1, 3 * US + 1)).toBe(true);
  expect(low.transportAlone(payload, 0, Infinity)).toBe(false);
  expect([kernel.roundedNowPs, bus.report()[0].transactions]).toEqual([3 * US, 1]);
});

test("decoupled, untimed and direct accesses take no time, and only the first is counted", () => {
  const waits = { nonSequential: 3, sequential: 1, busWidthBytes: 2 };
  const { kernel, bus, low } = setUp("cycle", waits);
  expect(low.transportDecoupled(payloadOf({ command: "write", address: BASE }, [0x0201]))).toBe(1 + 4 + 2);
  low.transportUntimed(payloadOf({ command: "write", address: BASE + 2, widthBytes: 1 }, [3]));
  const region = low.directMemory(BASE + 8)!;
  expect(region).toMatchObject({ baseAddress: BASE, sizeBytes: 0x1000, waits });
  expect([...region.direct.read(0, 3)]).toEqual([1, 2, 3]);
  expect(low.directMemory(0)).toBeUndefined();
  expect(bus.report()[0]).toMatchObject({ transactions: 1, busyCycles: 6 });
  expect([kernel.run(), kernel.nowPs]).toEqual(["finished", 0n]);
});

/** The signals in the middle of each cycle, a line for each cycle. Addresses count from `BASE`. */
function trace({ kernel, bus }: ReturnType<typeof setUp>, names: string, cycles: number): string[] {
  function show(signal): string {
    if (Array.isArray(signal)) return signal.map(show).join("");
    if (typeof signal.value === "string") return signal.value;
    return (Number(signal.value) % BASE).toString(16);
  }
  const lines: string[] = [];
  kernel.spawn(
    "probe",
    (function* () {
      for (let cycle = 0; cycle < cycles; cycle++) {
        yield cycle === 0 ? US / 2 : US;
        lines.push(
          names
            .split(" ")
            .map((name) => show(bus.signals[name]))
            .join(" "),
        );
      }
    })(),
  );
  kernel.run();
  return lines;
}

test("signals show a pipelined burst with a wait state, and a handover", () => {
  const system = setUp("cycle", { nonSequential: 1, sequential: 0, busWidthBytes: 4 });
  system.low.request(payloadOf({ address: BASE + 6, widthBytes: 1 }), () => {});
  system.high.request(payloadOf({ command: "write", address: BASE, beats: 2 }, [0xa1, 0xb20000]), () => {});
  expect(trace(system, "HBUSREQ HMASTER HTRANS HADDR HWRITE HSIZE HBURST HREADY HWDATA HRDATA", 7)).toEqual([
    "11 1 NONSEQ 0 1 2 INCR 1 0 0",
    "10 1 SEQ 4 1 2 INCR 0 a1 0",
    "10 1 SEQ 4 1 2 INCR 1 a1 0",
    "10 0 NONSEQ 6 0 0 SINGLE 1 b20000 0",
    "00 0 IDLE 6 0 0 SINGLE 0 b20000 0",
    "00 0 IDLE 6 0 0 SINGLE 1 b20000 0",
    "00 0 IDLE 6 0 0 SINGLE 1 b20000 b20000",
  ]);
});

test("signals show a locked swap in pieces, and the two-cycle error response", () => {
  const system = setUp("cycle", { ...NO_WAITS, busWidthBytes: 2 });
  system.high.request(payloadOf({ command: "swap", address: BASE }, [0x0102_0304]), () => {});
  system.low.request(payloadOf({ address: 0x80, beats: 4 }), () => {});
  expect(trace(system, "HMASTLOCK HTRANS HADDR HWRITE HBURST HREADY HRESP HWDATA", 8)).toEqual([
    "1 NONSEQ 0 0 INCR 1 OKAY 0",
    "1 SEQ 2 0 INCR 1 OKAY 0",
    "1 NONSEQ 0 1 INCR 1 OKAY 0",
    "1 SEQ 2 1 INCR 1 OKAY 304",
    "0 NONSEQ 80 0 INCR4 1 OKAY 1020000",
    "0 IDLE 80 0 INCR4 0 ERROR 1020000",
    "0 IDLE 80 0 INCR4 1 ERROR 1020000",
    "0 IDLE 80 0 INCR4 1 OKAY 1020000",
  ]);
});
