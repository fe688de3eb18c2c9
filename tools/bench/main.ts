import { Command } from "commander";
import { cpus } from "node:os";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { readImage } from "../../glue/image-file.js";
import { InputError } from "../../glue/inspect.js";
import { parseCount, parseSeconds } from "../../glue/units.js";
import { parseList, valueOption } from "../cli/options.js";
import { runProgram } from "../cli/program.js";
import { counted, formatCount, formatMeasure, formatSeconds } from "../output/format.js";
import { print, tell } from "../output/streams.js";
import { type Column, renderTable } from "../output/table.js";
import { geometricMean } from "../statistics.js";
import { type BenchRow, type BenchSettings, INTERPRETER_WORK_DIVISOR, measureImage } from "./measure.js";
import type { Mode } from "./processes.js";

const MODES: Mode[] = ["auto", "none", "all"];
const OWN_IMAGES = ["arm", "thumb"].map((state) => new URL(`../firmware/images/bench.${state}.elf`, import.meta.url));

const COLUMNS: Column<BenchRow>[] = [
  { title: "image", cell: ({ image }) => basename(image), align: "left" },
  { title: "--native", cell: ({ mode }) => mode, align: "left" },
  { title: "repeats", cell: ({ repeats }) => formatCount(repeats) },
  { title: "QEMU", cell: ({ qemuSeconds }) => formatSeconds(qemuSeconds) },
  { title: "Tandem", cell: ({ seconds }) => formatSeconds(seconds) },
  { title: "speed", cell: (row) => formatSpeed(speedOf(row)) },
  { title: "peak memory", cell: ({ peakBytes }) => formatMegabytes(peakBytes) },
  { title: "output", cell: ({ outputMatches }) => (outputMatches ? "same" : "DIFFERS"), align: "left" },
];

await runProgram(new Command("npm run bench --"), (program) => {
  const modesHelp = `values of --native, from ${MODES.join(", ")}`;
  program
    .description("Times whole processes of Tandem beside QEMU. The status is 1 if their outputs differ.")
    .argument("[images...]", "programs whose first argument is a repeat count; default: the bundled benchmark")
    .addOption(valueOption("--modes <list>", modesHelp, parseModes).default(["auto", "none"], "auto,none"))
    .addOption(
      valueOption("--seconds <time>", "repeat each program until QEMU needs this long", parseSeconds).default(3),
    )
    .addOption(valueOption("--runs <count>", "each time is the median of this many runs", parseCount).default(3))
    .action(bench);
});

function bench(paths: string[], settings: BenchSettings): void {
  // npm runs scripts in the package's folder, and says where the user was.
  const given = paths.map((path) => resolve(process.env.INIT_CWD ?? ".", path));
  const images = given.length > 0 ? given : OWN_IMAGES.map((url) => fileURLToPath(url));
  for (const image of images) readImage(image);
  const rows = images.flatMap((image, index) => {
    tell(`timing ${basename(image)} (${index + 1} of ${images.length})`);
    return measureImage(image, settings);
  });
  if (rows.some(({ outputMatches }) => !outputMatches)) process.exitCode = 1;

  const byMode = settings.modes.map((mode) => rows.filter((row) => row.mode === mode));
  print([...renderTable(COLUMNS, byMode.flat()), "", ...byMode.map(summarise), "", ...describeMethod(settings)]);
}

function summarise(rows: BenchRow[]): string {
  const speed = formatSpeed(geometricMean(rows.map(speedOf)));
  const memory = formatMegabytes(Math.max(...rows.map(({ peakBytes }) => peakBytes)));
  return `--native ${rows[0].mode}: geometric mean ${speed} of QEMU's speed, peak memory ${memory}`;
}

function describeMethod({ modes, runs }: BenchSettings): string[] {
  const scaling = `--native none runs 1/${INTERPRETER_WORK_DIVISOR} of the repeats; QEMU's time is scaled to that count.`;
  return [
    `Whole processes, median of ${counted(runs, "run")}; Node ${process.version} on ${cpus()[0]?.model ?? process.arch}.`,
    ...(modes.includes("none") ? [scaling] : []),
  ];
}

function parseModes(text: string): Mode[] {
  return [...new Set(parseList(text))].map((name) => {
    const mode = MODES.find((candidate) => candidate === name);
    if (!mode) throw new InputError(`"${name}" is not one of ${MODES.join(", ")}`);
    return mode;
  });
}

function speedOf({ qemuSeconds, seconds }: BenchRow): number {
  return qemuSeconds / seconds;
}

function formatSpeed(ratio: number): string {
  return ratio < 0.2 ? `1/${formatMeasure(1 / ratio)}` : `${formatMeasure(ratio)}x`;
}

function formatMegabytes(bytes: number): string {
  return `${formatCount(bytes / 1e6)} MB`;
}
