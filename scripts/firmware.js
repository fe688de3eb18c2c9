// Builds the committed files of firmware/. With --check, only says which of them differ from their sources.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { drawSample } from "../firmware/jpeg/sample.js";

const COMPILER = "arm-none-eabi-gcc";
const CLASSIC = {
  hosted: { sources: [], script: "runtime/image.ld" },
  board: { sources: ["board"], script: "board/image.ld" },
};
const CORTEX_M = {
  hosted: { sources: [], script: "runtime/cortex-m/image.ld" },
  board: { sources: ["mps2"], script: "runtime/cortex-m/image.ld" },
  variants: ["cortex-m"],
};
/** A target also takes those subfolders of each source folder that its `variants` name. */
const TARGETS = {
  arm: { ...CLASSIC, flags: ["-mcpu=arm7tdmi", "-marm"] },
  thumb: { ...CLASSIC, flags: ["-mcpu=arm7tdmi", "-mthumb"] },
  v5te: { ...CLASSIC, flags: ["-mcpu=arm926ej-s", "-marm"] },
  m0: { ...CORTEX_M, flags: ["-mcpu=cortex-m0"] },
  m3: { ...CORTEX_M, flags: ["-mcpu=cortex-m3"] },
  m4f: { ...CORTEX_M, variants: ["cortex-m", "fpu"], flags: ["-mcpu=cortex-m4", "-mfloat-abi=hard"] },
};
const ARM7 = ["arm", "thumb"];
const JPEG_STAGES = ["jpeg/stages.c", "jpeg/tables.c"];
const RTOS = ["rtos/kernel", "rtos/arm7"];
const WORKLOADS = ["bench/numbers.c", "bench/search.c", "bench/structures.c"];

/** `sources` are files, or folders whose headers can then be included too. The default is the folder `name`. */
const PROGRAMS = [
  { name: "hello", targets: [...ARM7, "m0"] },
  { name: "starter", targets: ["arm"], file: "starter/app.elf" },
  { name: "jpeg", targets: [...ARM7, "v5te", "m3", "m4f"] },
  { name: "image" },
  { name: "yuv" },
  { name: "bench", targets: [...ARM7, "m0", "m3", "m4f"] },
  { name: "control", targets: [...ARM7, "m3"] },
  { name: "abi", targets: [...ARM7, "m4f"] },
  { name: "calls", targets: [...ARM7, "m3"] },
  { name: "stubs", targets: ["arm"] },
  { name: "rtos", base: "board", sources: ["rtos", ...RTOS] },
  { name: "rtos", base: "board", sources: ["rtos", "rtos/kernel", "rtos/armv7m"], targets: ["m3", "m4f"] },
  { name: "tick", base: "board", sources: ["tick", ...WORKLOADS] },
  { name: "slices", base: "board", sources: ["slices", ...RTOS, ...WORKLOADS], targets: ["arm"] },
  { name: "slices", base: "board", sources: ["slices", "rtos/kernel", "rtos/armv7m", ...WORKLOADS], targets: ["m3"] },
  { name: "poll", base: "board", targets: ["arm", "m3"] },
  { name: "pipeline-front", base: "board", sources: ["pipeline/front.c", "jpeg/picture.c", ...JPEG_STAGES] },
  { name: "pipeline-back", base: "board", sources: ["pipeline/back.c", ...JPEG_STAGES] },
  { name: "packets", base: "board" },
  { name: "ring", base: "board", sources: ["ring", ...WORKLOADS], targets: ["arm"] },
  { name: "matrix", base: "board" },
  { name: "cellphone", base: "board", sources: ["cellphone", ...RTOS, ...JPEG_STAGES], targets: ["arm"] },
];
const IMAGES = PROGRAMS.flatMap(({ name, base = "hosted", sources = [name], targets = ARM7, file }) =>
  targets.map((target) => {
    const { [base]: system, variants = [], flags } = TARGETS[target];
    const paths = [...sources, ...system.sources, "runtime"];
    const image = `${name}.${target}`;
    return {
      name: image,
      file: file ?? `images/${image}.elf`,
      paths,
      variants,
      flags: [`-T${system.script}`, ...flags],
    };
  }),
);
const FLAGS = [
  ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-Werror", "-I."],
  // Without the last of these, gcc turns the loop inside memset into a call to memset.
  ["-nostdlib", "-ffreestanding", "-fno-tree-loop-distribute-patterns"],
  ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"],
  ["-Wl,-z,max-page-size=0x1000,--no-warn-rwx-segments"],
].flat();

const root = fileURLToPath(new URL("../firmware", import.meta.url));

const isSource = (path) => /\.[cS]$/.test(path);

/** A variant's file takes the place of the folder's own file of that name. */
function inputsFrom(path, variants) {
  if (isSource(path)) return [path];
  const folders = [path, ...variants.map((name) => `${path}/${name}`)].filter((each) => existsSync(join(root, each)));
  const files = folders.flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter(isSource)
      .sort()
      .map((name) => [name, `${folder}/${name}`]),
  );
  return [...folders.reverse().map((folder) => `-I${folder}`), ...new Map(files).values()];
}

function runCompiler(name, args) {
  const gcc = spawnSync(COMPILER, [...FLAGS, ...args], { cwd: root, stdio: "inherit" });
  if (gcc.error) throw new Error(`cannot run ${COMPILER}; on Debian, install gcc-arm-none-eabi`);
  if (gcc.status !== 0) throw new Error(`${name} does not build`);
}

/** Compiling the runtime anew for each image would take most of the time. */
function runtimeObjects({ variants, flags }, scratch) {
  const inputs = inputsFrom("runtime", variants);
  const options = [...flags.filter((flag) => !/^-(T|Wl)/.test(flag)), ...inputs.filter((each) => !isSource(each))];
  return inputs.map((input) => {
    if (!isSource(input)) return input;
    const object = join(scratch, `${createHash("sha1").update(`${options} ${input}`).digest("hex")}.o`);
    if (!existsSync(object)) runCompiler(input, [...options, "-c", input, "-o", object]);
    return object;
  });
}

function buildImage(image, scratch) {
  const { name, paths, variants, flags } = image;
  const output = join(scratch, name);
  const inputs = paths.flatMap((path) =>
    path === "runtime" ? runtimeObjects(image, scratch) : inputsFrom(path, variants),
  );
  runCompiler(name, [...flags, ...inputs, "-o", output]);
  return readFileSync(output);
}

function buildAll() {
  const scratch = mkdtempSync(join(tmpdir(), "tandem-firmware-"));
  try {
    const images = IMAGES.map((image) => [image.file, buildImage(image, scratch)]);
    return [...images, ["jpeg/sample.bmp", drawSample()]];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

const isCommitted = (path, bytes) => existsSync(join(root, path)) && bytes.equals(readFileSync(join(root, path)));

try {
  const options = process.argv.slice(2);
  if (options.some((option) => option !== "--check")) throw new Error("usage: npm run firmware [-- --check]");
  const stale = buildAll().filter(([path, bytes]) => !isCommitted(path, bytes));
  if (options.includes("--check") && stale.length > 0) {
    const paths = stale.map(([path]) => path).join(", ");
    throw new Error(`out of date: ${paths}; run npm run firmware (the committed images are from gcc 12.2.1)`);
  }
  for (const [path, bytes] of stale) {
    writeFileSync(join(root, path), bytes, { mode: path.endsWith(".elf") ? 0o755 : 0o644 });
    console.log(`wrote firmware/${path}`);
  }
} catch (error) {
  console.error(`firmware: ${error.message}`);
  process.exitCode = 1;
}
