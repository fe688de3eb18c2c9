// Builds the committed files of firmware/. With --check, only says which of them differ from their sources.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { drawSample } from "../firmware/jpeg/sample.js";

const COMPILER = "arm-none-eabi-gcc";
const ON_BOARD = { sources: ["board"], flags: ["-Tboard/image.ld"] };
const HOSTED = { sources: [], flags: ["-Truntime/image.ld"] };
const JPEG_STAGES = ["jpeg/stages.c", "jpeg/tables.c"];
const RTOS = ["rtos/kernel", "rtos/arm7"];

/** `sources` are files, or folders whose headers can then be included too. The default is the folder `name`. */
const PROGRAMS = [
  ...["hello", "jpeg", "image", "yuv", "bench", "control", "abi", "calls"].map((name) => ({ name })),
  { name: "stubs", states: ["arm"] },
  { name: "rtos", base: ON_BOARD, sources: ["rtos", ...RTOS] },
  { name: "tick", base: ON_BOARD, sources: ["tick", "bench/numbers.c", "bench/search.c", "bench/structures.c"] },
  { name: "pipeline-front", base: ON_BOARD, sources: ["pipeline/front.c", "jpeg/picture.c", ...JPEG_STAGES] },
  { name: "pipeline-back", base: ON_BOARD, sources: ["pipeline/back.c", ...JPEG_STAGES] },
  { name: "packets", base: ON_BOARD },
  { name: "matrix", base: ON_BOARD },
  { name: "cellphone", base: ON_BOARD, sources: ["cellphone", ...RTOS, ...JPEG_STAGES], states: ["arm"] },
];
const IMAGES = PROGRAMS.flatMap(({ name, base = HOSTED, sources = [name], states = ["arm", "thumb"] }) =>
  states.map((state) => ({
    name: `${name}.${state}`,
    paths: [...sources, ...base.sources, "runtime"],
    flags: [...base.flags, `-m${state}`],
  })),
);
const FLAGS = [
  ["-mcpu=arm7tdmi", "-std=gnu11", "-O2", "-Wall", "-Wextra", "-Werror", "-I."],
  // Without the last of these, gcc turns the loop inside memset into a call to memset.
  ["-nostdlib", "-ffreestanding", "-fno-tree-loop-distribute-patterns"],
  ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"],
  ["-Wl,-z,max-page-size=0x1000,--no-warn-rwx-segments"],
].flat();

const root = fileURLToPath(new URL("../firmware", import.meta.url));

const isSource = (path) => /\.[cS]$/.test(path);

function inputsFrom(path) {
  if (isSource(path)) return [path];
  const names = readdirSync(join(root, path)).filter(isSource);
  return [`-I${path}`, ...names.sort().map((name) => `${path}/${name}`)];
}

function buildImage({ name, paths, flags }, scratch) {
  const output = join(scratch, name);
  const inputs = paths.flatMap(inputsFrom);
  const gcc = spawnSync(COMPILER, [...FLAGS, ...flags, ...inputs, "-o", output], { cwd: root, stdio: "inherit" });
  if (gcc.error) throw new Error(`cannot run ${COMPILER}; on Debian, install gcc-arm-none-eabi`);
  if (gcc.status !== 0) throw new Error(`${name} does not build`);
  return readFileSync(output);
}

function buildAll() {
  const scratch = mkdtempSync(join(tmpdir(), "tandem-firmware-"));
  try {
    const images = IMAGES.map((image) => [`images/${image.name}.elf`, buildImage(image, scratch)]);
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
