import { expect, test } from "vitest";
import { load, schedule, type LoadOptions, type PlatformSpec } from "../../../glue/index.js";
import { readPlatform } from "../../../glue/platform/read.js";
import { cortexImage, THUMB_EXIT } from "../../support/cortex-image.js";
import { writeElf } from "../../support/elf-writer.js";
import { machineCode } from "../../support/encoder.js";
import { runOnce, start } from "../../support/library.js";
import { EXIT, smallImage } from "../../support/small-image.js";

const [cortex, classic] = [cortexImage({ main: THUMB_EXIT }), smallImage({ main: EXIT })];
const armv4t = writeElf({ segments: [{ address: 0x8000, bytes: machineCode(...EXIT) }], attributes: { 6: 2 } });
const ram = { base: 0, size: "64KiB" };
const timerTo = (interrupt: string): PlatformSpec => ({
  memories: { ram },
  devices: { timer: { type: "cmsdk-timer", base: 0x40000000, interrupt } },
});
const onBoard = (more: PlatformSpec) => ({ platform: { extends: "mps2-an385", ...more } });

test.each([
  ["mps2-an385", "cortex-m3"],
  ["mps2-an386", "cortex-m4"],
])("%s has a %s, and passes the checks that it skips", async (platform, cpu) => {
  expect(await runOnce(cortex, {}, { platform })).toMatchObject({ exitCode: 0, cpu, clockHz: 25e6 });
  expect((await readPlatform({ extends: platform })).devices).toEqual((await readPlatform(platform)).devices);
});

test.each<[string, Uint8Array, LoadOptions]>([
  ["which the cortex-m3 of mps2-an385 cannot run", armv4t, { platform: "mps2-an385" }],
  [
    "timer.interrupt: the NVIC of a cortex-m3 has the inputs 0 to 239, not 240",
    cortex,
    { platform: timerTo("cpu.nvic.240") },
  ],
  ["cortex-m0 has the inputs 0 to 31, not 32", cortex, { platform: timerTo("cpu.nvic.32"), cpu: "cortex-m0" }],
  ["timer.interrupt: cpu is an arm7tdmi, which has no NVIC", classic, { platform: timerTo("cpu.nvic.5") }],
  ["which has no fiq input; lead the interrupt to cpu.nvic.NUMBER", cortex, { platform: timerTo("cpu.fiq") }],
  ["devices.gic: cpu is a cortex-m3, which has no irq input", cortex, { platform: "realview-eb" }],
  ["did you mean cpu.nvic.5?", cortex, { platform: timerTo("cpu.nvc.5") }],
  [
    "arm7tdmi has no SysTick",
    classic,
    { platform: { memories: { ram }, processors: { cpu: { sysTickClock: "1MHz" } } } },
  ],
  ["psram.base: it overlaps the bit-band alias", cortex, onBoard({ memories: { psram: { size: "32MiB" } } })],
  ["timer0.base: it overlaps the core's registers", cortex, onBoard({ devices: { timer0: { base: 0xe000e000 } } })],
  ["vga.base: it overlaps the bit-band alias", cortex, onBoard({ devices: { vga: { base: 0x42000000 } } })],
])("a platform is refused: %s", async (message, image, options) => {
  await expect(load(image, options)).rejects.toThrow(message);
});

test("a task set cannot take the place of a core with NVIC inputs", async () => {
  const tasks = [{ name: "a", period: "1ms", execution: "100us" }];
  await expect(schedule({ platform: "mps2-an385", duration: "2ms", tasks })).rejects.toThrow(
    "cpu runs a task set, which has no NVIC",
  );
});

test("exclusive increments of two cores all count, and take the same time on every bus and engine", async () => {
  const image = cortexImage({
    main: [
      ...["f04f mov.w r1, #0x30000000", "5140", "2432 movs r4, #50"],
      ...["e851 ldrex r2, [r1]", "2f00", "3201 adds r2, #1", "e841 strex r3, r2, [r1]", "2300"],
      ...["18ed adds r5, r5, r3", "2b00 cmp r3, #0", "d1f7 bne ldrex", "3c01 subs r4, #1", "d1f5 bne ldrex"],
      ...["680a ldr r2, [r1]", "2a64 cmp r2, #100", "d1fc bne ldr"],
      ...THUMB_EXIT,
    ],
  });
  const count = async (level: "transaction" | "cycle", sync: string, native: "none" | "all") => {
    const memories = { common: { base: 0x30000000, size: "4KiB", shared: true } };
    const options = { ...onBoard({ processors: { cpu: { cores: 2 } }, memories, bus: { level } }), sync };
    const { simulator, run } = await start(image, { native }, options);
    const { outcome, cycles } = await run({ maxCycles: 1e5 });
    const retries = simulator.core("cpu.0").readRegister("r5") + simulator.core("cpu.1").readRegister("r5");
    return { outcome, cycles, retries, total: Buffer.from(simulator.readMemory(0x30000000, 4)).readUInt32LE() };
  };
  const expected = await count("transaction", "exact", "none");
  expect(expected).toMatchObject({ outcome: "exited", total: 100 });
  expect(expected.retries).toBeGreaterThan(0);
  for (const level of ["transaction", "cycle"] as const) {
    expect(await count(level, "exact", "all")).toEqual(expected);
    expect(await count(level, "lockstep", "none")).toEqual(expected);
  }
  expect(await count("transaction", "quantum:1us", "all")).toMatchObject({ outcome: "exited", total: 100 });
});

test.each([
  [undefined, 0xff],
  [4, 0xf0],
])("with priorityBits %s, BASEPRI keeps %i", async (priorityBits, kept) => {
  const lines = ["24ff movs r4, #255", "f384 msr basepri, r4", "8811", "f3ef mrs r5, basepri", "8511"];
  const options = onBoard({ processors: { cpu: priorityBits ? { priorityBits } : {} } });
  const simulator = await load(cortexImage({ main: [...lines, ...THUMB_EXIT] }), options);
  await simulator.run();
  expect(simulator.readRegister("r5")).toBe(kept);
});
