/** One core on small platforms, against cycle counts worked out by hand. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { DeviceModel, LoadOptions } from "../../../glue/index.js";
import { folder, runOnce, start } from "../../support/library.js";
import { PlainCache } from "../../support/plain-cache.js";
import { EXIT, EXIT_CYCLES, smallImage } from "../../support/small-image.js";

const RAM = { base: 0, size: "64KiB" };
const POINT_AT_DEVICE = "e3a01201 mov r1, #0x10000000";
const on = (platform: object) => ({ platform: { memories: { ram: RAM }, ...platform } }) as LoadOptions;
const withDevice = (type: DeviceModel, more = {}) => on({ devices: { thing: { type, base: 0x10000000, ...more } } });

describe.each(["none", "all"] as const)("with native %s", (native) => {
  const cyclesOf = async (lines: string[], options: LoadOptions) => {
    const run = (body: string[]) =>
      runOnce(smallImage({ main: [POINT_AT_DEVICE, ...body, ...EXIT] }), { native }, options);
    return (await run(lines)).cycles - (await run([])).cycles;
  };

  test.each([
    // With N and S wait states of 3 and 1, a word takes N = 4 and S = 2, or N = 4 + 2 and S = 2 + 2 on 16 bits.
    ["e2800001 add r0, r0, #1", 2, 4],
    ["e59d0000 ldr r0, [sp]", 2 + 4 + 1, 4 + 6 + 1],
    ["e5dd0000 ldrb r0, [sp]", 2 + 4 + 1, 4 + 4 + 1],
    ["e50d0004 str r0, [sp, #-4]", 4 + 4, 6 + 6],
    ["e92d000d push {r0, r2, r3}", 4 + 4 + 2 * 2, 6 + 6 + 2 * 4],
    ["eaffffff b .+4", 2 + 4 + 2, 4 + 6 + 4],
  ])("%s takes %i cycles on slow memory, and %i on a narrow one", async (line, wide, narrow) => {
    const cycles = [32, 16].map((width) =>
      cyclesOf([line], on({ memories: { ram: { ...RAM, size: "2MiB", waitN: 3, waitS: 1, width } } })),
    );
    expect(await Promise.all(cycles)).toEqual([wide, narrow]);
  });

  test("a device is reached at the end of the data phase, and its wait states stall the core", async () => {
    const seen: number[] = [];
    const model: DeviceModel = {
      build: (device) => void device.register("r", { offset: 0, onWrite: () => seen.push(device.clock.now) }),
    };
    const lines = ["e5810000 str r0, [r1]", "e5810000 str r0, [r1]", "e5910000 ldr r0, [r1]"];
    expect(await cyclesOf(lines, withDevice(model, { waitN: 5 }))).toBe(2 + 2 + 3 + 3 * 5);
    expect(seen).toEqual([1 + 7, 1 + 14]);
  });

  test("the counts of the caches are those of plain ones", async () => {
    const shape = {
      sizeBytes: 768,
      lineBytes: 32,
      ways: 3,
      replacement: "lru",
      write: "back",
      missPenaltyCycles: 9,
      writePenaltyCycles: 2,
    } as const;
    const program = [
      "e3a05a01 mov r5, #4096",
      "e0844104 add r4, r4, r4, lsl #2",
      "e2844035 add r4, r4, #53",
      "e2040e7e and r0, r4, #2016",
      "e5901800 ldr r1, [r0, #2048]",
      "e3140a01 tst r4, #4096",
      "15801814 strne r1, [r0, #2068]",
      "e2555001 subs r5, r5, #1",
      "1afffff7 bne 4",
    ];
    const [data, code] = [new PlainCache(shape), new PlainCache({ ...shape, sizeBytes: 16, lineBytes: 8, ways: 1 })];
    let penaltyCycles = code.access(0x8000, false);
    for (let [round, value] = [0, 0]; round < 0x1000; round++) {
      value = (5 * value + 0x35) | 0;
      penaltyCycles +=
        data.access((value & 0x7e0) + 0x800, false) + (value & 0x1000 ? data.access((value & 0x7e0) + 0x814, true) : 0);
      for (let index = 1; index < program.length; index++) penaltyCycles += code.access(0x8000 + 4 * index, false);
    }
    EXIT.forEach((_, index) => (penaltyCycles += code.access(0x8000 + 4 * (program.length + index), false)));

    const common = { level: 1, missPenalty: 9, writePenalty: 2 };
    const caches = {
      d: { ...common, holds: "data", size: 768, line: 32, ways: 3 },
      i: { ...common, holds: "instructions", size: 16, line: 8, ways: 1 },
    };
    const image = smallImage({ main: [...program, ...EXIT] });
    const [plain, cached] = [await runOnce(image, { native }), await runOnce(image, { native }, on({ caches }))];
    expect(cached.platform!.caches).toMatchObject([code.counts, data.counts]);
    expect(cached.cycles).toBe(plain.cycles + penaltyCycles);
  });

  test.each([
    ["e5810000 str r0, [r1]", {}, "write to 0x10000000, where there is no memory"],
    [
      "e5810000 str r0, [r1]",
      { memories: { ram: RAM, rom: { base: 0x10000000, size: "4KiB", kind: "rom" } } },
      "write to 0x10000000, which is in ROM",
    ],
    ["ee070f90 mcr p15, 0, r0, c7, c0, 4", {}, "deadlock: cpu waits for an interrupt"],
    [
      "e5910000 ldr r0, [r1]",
      {
        devices: {
          thing: {
            base: 0x10000000,
            type: {
              build: (kit) => void kit.register("r", { offset: 0, onRead: () => JSON.parse("{") }),
            } satisfies DeviceModel,
          },
        },
      },
      "the device thing failed: ",
    ],
  ])("%s can be a fault", async (line, platform, message) => {
    const { exitCode, fault } = await runOnce(
      smallImage({ main: [POINT_AT_DEVICE, line, ...EXIT] }),
      { native },
      on(platform),
    );
    expect(exitCode).toBe(126);
    expect(fault!.message).toContain(message);
    expect(fault!.hint ?? "").not.toContain("--ram");
  });
});

/** Raises its line in each period, until it is written to. */
const pulses = (periodCycles: number): DeviceModel => ({
  build(device) {
    const irq = device.output();
    device.register("acknowledge", { offset: 0, onWrite: () => irq(false) });
    device.process(function* () {
      for (;;) {
        yield device.clock.after(periodCycles);
        irq(true);
      }
    });
  },
});

test("waiting for an interrupt skips to it, also over hours", async () => {
  const image = smallImage({ main: ["ee070f90 mcr p15, 0, r0, c7, c0, 4", ...EXIT] });
  const model: DeviceModel = {
    build(device) {
      const irq = device.output();
      device.process(function* () {
        for (let hour = 0; hour < 5; hour++) yield 3600e12;
        irq(true);
      });
    },
  };
  const { cycles, platform } = await runOnce(
    image,
    {},
    { ...withDevice(model, { interrupt: "cpu.irq" }), clockHz: 32768 },
  );
  expect(cycles).toBe(5 * 3600 * 32768 + EXIT_CYCLES);
  expect(platform!.cores[0]).toMatchObject({ idleCycles: 5 * 3600 * 32768 - 3, instructions: 5 });
});

describe("an equivalent", () => {
  const image = smallImage(
    {
      vectors: [
        "ea000007 b 24",
        "e1a00000 nop",
        "e1a00000 nop",
        "e1a00000 nop",
        "e1a00000 nop",
        "e1a00000 nop",
        "e3a0d201 mov sp, #268435456",
        "e58dd000 str sp, [sp]",
        "e25ef004 subs pc, lr, #4",
      ],
      main: [
        "e321f01f msr cpsr_c, #0x1f",
        "e3a00201 mov r0, #0x10000000",
        "e3a0c007 mov ip, #7",
        "eb000004 bl work",
        "e1a04000 mov r4, r0",
        ...EXIT,
      ],
      work: ["e5900000 ldr r0, [r0]", "e12fff1e bx lr"],
    },
    0,
  );
  const source = (name: string, body: string) => {
    writeFileSync(join(folder, name), `export function work(address: usize): i32 { ${body} }`);
    return [join(folder, name)];
  };

  test.each(["exact", "lockstep"])(
    "is interrupted on time, and then takes the rest of its own, in %s",
    async (sync) => {
      const times: number[] = [];
      const options = {
        ...withDevice(pulses(1000), { interrupt: "cpu.irq" }),
        sync,
        onInterrupt: ({ cycles }: { cycles: number }) => void times.push(cycles),
      };
      const { simulator, run } = await start(
        image,
        { impl: source("answer.ts", "return 42;"), timing: ["fixed:3500"] },
        options,
      );
      const { cycles, functions } = await run();
      expect(times).toEqual([1000, 2000, 3000]);
      // Entering the handler takes 3 cycles, and its instructions 1 + 2 + 3.
      expect(cycles).toBe(3 + 3 + 3 + 3500 + 3 * 9 + 1 + EXIT_CYCLES);
      expect(functions).toMatchObject([{ calls: 1, cycles: 3500 }]);
      expect([simulator.readRegister("r4"), simulator.readRegister("r12")]).toEqual([42, 7]);
    },
  );

  test.each([
    ["return load<i32>(address, 4);", "fixed:1", "reads from the device thing at 0x10000004"],
    ["store<u8>(address, 1); return 0;", "fixed:1", "writes to the device thing at 0x10000000"],
    ["memory.copy(0x4000, address, 100); return 0;", "fixed:1", "reads from the device thing"],
    ["return 42;", "first-call", "reads from the device thing at 0x10000000"],
  ])("must not touch a device: %s with %s", async (body, timing, message) => {
    const { fault } = await runOnce(
      image,
      { impl: source("touch.ts", body), timing: [timing] },
      withDevice(pulses(1000)),
    );
    expect(fault!.message).toContain(message);
  });

  test("shows other processors what it has written to shared memory", async () => {
    const memories = { ram: RAM, common: { base: 0x10000000, size: "4KiB", shared: true } };
    const options = on({ memories, processors: { a: {}, b: {} } });
    const impl = source("count.ts", "store<i32>(address, load<i32>(address) + 1); return load<i32>(address);");
    const { simulator, run } = await start(image, { impl, timing: ["fixed:5"] }, options);
    await run();
    expect(["a", "b"].map((name) => simulator.core(name).readRegister("r4"))).toEqual([1, 2]);
    expect(simulator.core("a").readMemory(0x10000000, 1)).toEqual(Uint8Array.of(2));
  });
});

test("an image that does not fit the platform is refused", async () => {
  await expect(start(smallImage({ main: EXIT }, 0x20000), {}, on({}))).rejects.toThrow(
    /has a segment at 0x00020000, where the processor cpu of platform has no memory/,
  );
});

test.each([
  { sync: "lockstep", level: "transaction" },
  { sync: "exact", level: "cycle" },
])("a cycle limit may fall on any cycle of a transaction: %j", async ({ sync, level }) => {
  const image = smallImage({ main: [POINT_AT_DEVICE, "e5910000 ldr r0, [r1]", "eafffffd b .-4"] });
  const devices = { thing: { type: "stub", base: 0x10000000, size: "4KiB" } };
  const simulator = await start(image, {}, { ...on({ devices, bus: { level } }), sync });
  for (let maxCycles = 100; maxCycles < 160; maxCycles += 7) {
    const { outcome, cycles } = await simulator.run({ maxCycles });
    expect([outcome, cycles >= maxCycles, cycles < maxCycles + 3]).toEqual(["cycle-limit", true, true]);
  }
});
