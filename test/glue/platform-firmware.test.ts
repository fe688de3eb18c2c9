import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import type { LoadOptions, PickOptions } from "../../glue/index.js";
import { equivalentsOf, firmwareText, folder, results, runOnce } from "../support/library.js";
import { projectFile } from "../tools/tandem.js";

const imageOf = (name: string) => projectFile(`firmware/images/${name}.elf`);
const platformOf = (program: string) => projectFile(`firmware/${program}/platform.yaml`);

interface Program extends LoadOptions {
  image: string;
}

const rtos: Program = { image: "rtos.arm", platform: "realview-eb" };
const rtosM3: Program = { image: "rtos.m3", platform: "mps2-an385" };
const rtosM4f: Program = { image: "rtos.m4f", platform: "mps2-an386" };
const tick: Program = { image: "tick.arm", platform: "realview-eb", args: ["10000", "1"] };
const pipeline: Program = { image: "pipeline-front.arm", platform: platformOf("pipeline") };
const packets: Program = { image: "packets.arm", platform: platformOf("packets"), args: ["24", "2"] };
const matrix: Program = { image: "matrix.arm", platform: platformOf("matrix"), args: ["naive", "48"] };

/** Gives what neither the engine, nor the sync mode, nor the bus's level may change. */
async function observe({ image, ...program }: Program, pick: PickOptions = {}, options: LoadOptions = {}) {
  const interrupts: Record<string, [cycles: number, timePs: number][]> = {};
  const report = await runOnce(imageOf(image), pick, {
    ...program,
    ...options,
    platformSettings: { ...program.platformSettings, ...options.platformSettings },
    onInterrupt: ({ core, cycles, timePs }) => void (interrupts[core] ??= []).push([cycles, timePs]),
  });
  const { cores, bus, caches } = report.platform!;
  const withoutEngine = cores.map((core) => ({ ...core, nativeInstructions: undefined }));
  return { ...results(report), cores: withoutEngine, interrupts, bus, caches };
}

const outputOf = async (...choices: Parameters<typeof observe>) => (await observe(...choices)).output;

const RTOS_OUTPUT = firmwareText("rtos/expected.txt");
const RTOS_FPU_OUTPUT = firmwareText("rtos/fpu/expected.txt") + RTOS_OUTPUT;
const PIPELINE_OUTPUT = "166x96: 3346 bytes, checksum b518fbc2\n";
const PACKETS_OUTPUT = "24 packets, 3720 bytes, checksum d8433a71\n";

/** What matrix/main.c computes. */
function matrixOutput(size: number, coreCount: number) {
  const lines = Array.from({ length: coreCount }, (_, core) => {
    let [state, checksum] = [2166136261 + core, 2166136261];
    const pairs = Array.from({ length: 2 * size * size }, () => {
      state ^= state << 13;
      state ^= state >>> 17;
      return (state ^= state << 5) >>> 24;
    });
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        let sum = 0;
        for (let term = 0; term < size; term++) {
          sum += pairs[2 * (row * size + term)] * pairs[2 * (term * size + column) + 1];
        }
        checksum = (33 * checksum + sum) >>> 0;
      }
    }
    return `core ${core}: checksum ${checksum.toString(16).padStart(8, "0")}\n`;
  });
  return lines.join("");
}

const thumbBack = { "processors.back.image": imageOf("pipeline-back.thumb") };

describe.each([
  { program: rtos, output: RTOS_OUTPUT, leastInterrupts: 100 },
  { program: { ...rtos, image: "rtos.thumb" }, output: RTOS_OUTPUT, leastInterrupts: 100 },
  { program: rtosM3, output: RTOS_OUTPUT, leastInterrupts: 100, picked: ["crc_of_noise", "port_*", "pendsv_entry"] },
  { program: rtosM4f, output: RTOS_FPU_OUTPUT, leastInterrupts: 100, picked: ["stir", "add_sample", "semaphore_*"] },
  { program: tick, output: expect.stringContaining(firmwareText("bench/expected.txt")), leastInterrupts: 100 },
  { program: pipeline, output: PIPELINE_OUTPUT, leastInterrupts: 2 * 252 },
  {
    program: { ...pipeline, image: "pipeline-front.thumb", platformSettings: thumbBack },
    output: PIPELINE_OUTPUT,
    leastInterrupts: 2 * 252,
  },
  { program: packets, output: PACKETS_OUTPUT, leastInterrupts: 24 },
  { program: matrix, output: matrixOutput(48, 2), leastInterrupts: 0 },
  {
    program: { ...matrix, image: "matrix.thumb", args: ["blocked", "35"] },
    output: matrixOutput(35, 2),
    leastInterrupts: 0,
  },
])("$program.image", ({ program, output, leastInterrupts, picked }) => {
  let reference: Awaited<ReturnType<typeof observe>>;
  beforeAll(async () => void (reference = await observe(program, { native: "none" })));

  test("prints what is expected", () => {
    expect(reference).toMatchObject({ outcome: "exited", exitCode: 0, output });
    expect(Object.values(reference.interrupts).flat().length).toBeGreaterThanOrEqual(leastInterrupts);
  });

  test.each(["auto", "all"] as const)("is the same with native %s", async (native) => {
    expect(await observe(program, { native })).toEqual(reference);
  });

  if (picked) {
    test("is the same with picked functions", async () => {
      expect(await observe(program, { native: picked })).toEqual(reference);
    });
  }

  // Lockstep is slow, and knows nothing of the instruction set.
  if (/\.(arm|m4f)$/.test(program.image)) {
    test("is the same in lockstep", async () => {
      expect(await observe(program, { native: "none" }, { sync: "lockstep" })).toEqual(reference);
    });
  }

  test("is the same on the cycle-level bus", async () => {
    expect(await observe(program, {}, { platformSettings: { "bus.level": "cycle" } })).toEqual(reference);
  });
});

test.each([rtos, rtosM3])("$image preempts and slices tasks that are inside equivalents", async (program) => {
  expect(await outputOf(program, { impl: equivalentsOf("rtos") })).toBe(RTOS_OUTPUT);
});

test("tick counts an interrupt in each period, and none at 0 Hz", async () => {
  const { output, interrupts } = await observe(tick);
  const checksum = firmwareText("bench/expected.txt");
  expect(output).toBe(`${checksum}${interrupts.cpu.length} ticks\n`);
  const [[firstCycle], [lastCycle]] = [interrupts.cpu[0], interrupts.cpu.at(-1)!];
  expect((lastCycle - firstCycle) / (interrupts.cpu.length - 1)).toBeCloseTo(10_000, 0);
  expect(await outputOf({ ...tick, args: ["0", "1"] })).toBe(`${checksum}0 ticks\n`);
});

test("the pipeline writes the same file as jpeg, through every master", async () => {
  copyFileSync(projectFile("firmware/jpeg/sample.bmp"), join(folder, "in.bmp"));
  const alone = await runOnce(imageOf("jpeg.arm"), {}, { args: ["in.bmp", "alone.jpg"] });
  const { output, bus } = await observe({ ...pipeline, args: ["in.bmp", "piped.jpg", "2"] });
  expect(output).toBe(alone.output);
  expect(readFileSync(join(folder, "piped.jpg"))).toEqual(readFileSync(join(folder, "alone.jpg")));
  const busy = bus.masters.filter(({ beats }) => beats >= 2 * 252).map(({ name }) => name);
  expect(busy.sort()).toEqual(["back", "dct", "dma", "front"]);
});

test("packets takes one interrupt a packet and loses none, however late it is", async () => {
  const flooded = { "devices.network.clock": "100MHz" };
  for (const options of [{}, { sync: "quantum:1ms" }, { platformSettings: flooded }]) {
    const { output, interrupts } = await observe({ ...packets, args: ["24", "2", "annotate"] }, {}, options);
    expect([output, interrupts.cpu.length]).toEqual([PACKETS_OUTPUT, 24]);
  }
});

describe("matrix", () => {
  const onCores = (count: number, ...args: string[]) =>
    observe({ ...matrix, args, platformSettings: { "processors.cpu.cores": `${count}` } });

  test.each([1, 20])("runs on %i cores", async (count) => {
    expect(await onCores(count, "blocked", "9", `${count}`)).toMatchObject({ output: matrixOutput(9, count) });
  });

  test("misses L1 less when it is blocked", async () => {
    const misses = async (method: string) =>
      (await onCores(1, method, "96", "1")).caches.find(({ name }) => name === "l1d")!.misses;
    expect(await misses("naive")).toBeGreaterThan(5 * (await misses("blocked")));
  });

  test("says so when a core is missing", async () => {
    const output = `${matrixOutput(4, 1)}matrix: the platform has no core 1\n`;
    expect(await onCores(1, "naive", "4", "2")).toMatchObject({ exitCode: 1, output });
  });
});
