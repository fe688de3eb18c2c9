/** The options of `run` that write traces. */
import type { Command } from "commander";
import { extname, resolve } from "node:path";
import type { TraceOptions } from "../../glue/api.js";
import { InputError } from "../../glue/inspect.js";
import { parseCount } from "../../glue/units.js";
import { listInputFiles } from "./job-outputs.js";
import { type Flags, type Job, listOption, parseList, valueOption } from "./options.js";

export interface TraceFlags {
  trace?: string[];
  traceFunctions?: string[];
  traceCycles?: Pick<TraceOptions, "fromCycles" | "untilCycles">;
}

const FORMATS: Record<string, TraceOptions["format"]> = { ".json": "perfetto", ".vcd": "vcd" };

export function addTraceOptions(command: Command): void {
  const help = "write a trace: for Perfetto (.json), of bus and interrupt signals (.vcd), or else of instructions";
  command
    .optionsGroup("Traces:")
    .addOption(listOption("--trace <file>", `${help}; repeatable`, (file) => [file]))
    .addOption(
      listOption("--trace-functions <functions>", "trace only these names, wildcards and addresses", parseList),
    )
    .addOption(valueOption("--trace-cycles <from:until>", "trace only these; either end may be left out", parseRange));
}

/** Adds the traces to `job`, and saves them after `run`. */
export async function withTraces(job: Job, flags: Flags & TraceFlags, run: () => Promise<unknown>): Promise<void> {
  const { trace: paths = [], traceFunctions, traceCycles, report = [], saveFit = [] } = flags;
  if (paths.length === 0) {
    if (traceFunctions || traceCycles)
      throw new InputError(`--trace-${traceFunctions ? "functions" : "cycles"} needs --trace`);
    return void (await run());
  }
  const taken = paths.find((path) => [report, saveFit].flat().some((other) => resolve(other) === resolve(path)));
  if (taken) throw new InputError(`--trace and another option both name ${taken}`);
  const { StreamedFile } = await import("../output/streamed-file.js");
  const inputFiles = listInputFiles(job.image, [...(job.load.args ?? [])], flags);
  const files = paths.map((path) => new StreamedFile(path, "trace", inputFiles));
  const formats = paths.map((path) => FORMATS[extname(path).toLowerCase()] ?? "instructions");
  // Beside other traces, a VCD just has all functions.
  const filtersVcd = formats.every((format) => format === "vcd");
  job.load.traces = formats.map((format, index) => ({
    format,
    write: (text) => files[index].write(text),
    functions: format !== "vcd" || filtersVcd ? traceFunctions : undefined,
    ...traceCycles,
  }));
  try {
    await run();
    for (const file of files) file.finish();
  } finally {
    for (const file of files) file.close();
  }
}

function parseRange(text: string): TraceFlags["traceCycles"] {
  const ends = text.split(":").map((end) => end.trim());
  if (ends.length !== 2) throw new InputError("give FROM:UNTIL, such as 1e6:2e6 or :5000");
  const [fromCycles = 0, untilCycles = Infinity] = ends.map((end) =>
    end === "" ? undefined : end === "0" ? 0 : parseCount(end),
  );
  if (untilCycles <= fromCycles) throw new InputError("the range is empty");
  return { fromCycles, untilCycles };
}
