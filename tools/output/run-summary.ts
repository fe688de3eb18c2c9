import type { FaultReport, FunctionReport, Outcome, PlatformReport, RunReport } from "../../glue/api.js";
import { hex32 } from "../../glue/inspect.js";
import {
  counted,
  figure,
  formatCount,
  formatExpectedError,
  formatFrequency,
  formatSeconds,
  formatShare,
} from "./format.js";
import { tell, tellDetails } from "./streams.js";
import type { Column } from "./table.js";

const maxFunctionRows = 20;

const ENDINGS: Record<Exclude<Outcome, "exited">, string> = {
  fault: "faulted",
  "cycle-limit": "reached the cycle limit",
  timeout: "reached the time limit",
  interrupted: "was interrupted",
};

const COUNT_COLUMNS: Column<FunctionReport>[] = [
  { title: "calls", cell: ({ calls }) => formatCount(calls) },
  { title: "cycles", cell: ({ cycles }) => formatCount(cycles) },
];
const FIT_COLUMNS: Column<FunctionReport>[] = [
  { title: "expected error", cell: ({ expectedErrorPercent }) => figure(expectedErrorPercent, formatExpectedError) },
  { title: "sampled calls", cell: ({ sampledCalls }) => figure(sampledCalls, formatCount) },
];
const CORE_COLUMN: Column<FunctionReport> = { title: "core", cell: ({ core }) => core ?? "-", align: "left" };
const NAME_COLUMNS: Column<FunctionReport>[] = [
  { title: "engine", cell: ({ engine }) => engine, align: "left" },
  { title: "timing", cell: ({ timing }) => timing, align: "left" },
  { title: "native function", cell: ({ name }) => name, align: "left" },
];

export function functionColumns(functions: readonly FunctionReport[]): Column<FunctionReport>[] {
  const fitted = functions.some(({ sampledCalls }) => sampledCalls !== undefined);
  const severalCores = functions.some(({ core }) => core !== undefined);
  return [...COUNT_COLUMNS, ...(fitted ? FIT_COLUMNS : []), ...(severalCores ? [CORE_COLUMN] : []), ...NAME_COLUMNS];
}

/** An estimate must not pass for a count. */
export function isEstimated(functions: readonly Pick<FunctionReport, "timing" | "calls">[]): boolean {
  return functions.some(({ timing, calls }) => timing !== "counted" && calls > 0);
}

/** Completes "the guest ...". */
export function describeEnding({ outcome, exitCode }: Pick<RunReport, "outcome" | "exitCode">): string {
  return outcome === "exited" ? `exited with status ${exitCode}` : ENDINGS[outcome];
}

export function tellFault({ message, hint, address, instruction, function: name, callChain, core }: FaultReport): void {
  tell(`guest fault: ${message}`);
  const fields = [
    ["core", core],
    ["address", hex32(address)],
    ["instruction", instruction],
    ["function", name],
    ...foldRepeats(callChain).map((frame, depth) => [depth === 0 ? "call chain" : "", frame]),
    ["hint", hint],
  ];
  tellDetails(fields.flatMap(([label, value]) => (value === undefined ? [] : `${label!.padEnd(13)}${value}`)));
}

/** A runaway recursion would otherwise push the fault off the screen. */
function foldRepeats(frames: string[]): string[] {
  return frames.flatMap((frame, depth) => {
    if (frame === frames[depth - 1]) return [];
    return frame === frames[depth + 1] ? `${frame} (repeated)` : frame;
  });
}

export async function tellSummary(report: RunReport): Promise<void> {
  const { cycles, instructions, nativeInstructions, hostSeconds, cpu, clockHz, functions } = report;
  const estimated = isEstimated(functions);
  tell(
    `the guest ${describeEnding(report)} after ${estimated ? "an estimated " : ""}${counted(cycles, "cycle")} ` +
      `(${formatSeconds(cycles / clockHz)} on ${cpu} at ${formatFrequency(clockHz)})`,
  );
  tell(
    `${counted(instructions, "instruction")}, ${formatShare(nativeInstructions, instructions)} of them translated, ` +
      `in ${formatSeconds(hostSeconds)} of host time`,
  );
  if (report.expectedErrorPercent !== undefined) {
    tell(
      `the expected error of the cycles is ${formatExpectedError(report.expectedErrorPercent)} (one standard error)`,
    );
  }
  if (report.verifiedCalls !== undefined) tell(`verified ${counted(report.verifiedCalls, "call")}, equal both ways`);
  if (report.platform) await tellPlatform(report.platform);
  if (functions.length === 0) return;
  const { renderTable } = await import("./table.js");
  const shown = functions.toSorted((a, b) => b.cycles - a.cycles).slice(0, maxFunctionRows);
  tellDetails(renderTable(functionColumns(functions), shown));
  if (shown.length < functions.length) tellDetails([`and ${functions.length - shown.length} more; see --report`]);
}

async function tellPlatform(platform: PlatformReport): Promise<void> {
  const { platformView } = await import("../report/platform-view.js");
  const { renderBlocks } = await import("../report/terminal.js");
  for (const block of platformView(platform)) {
    if (block.kind === "text") tell(block.text);
    else tellDetails(renderBlocks([block]));
  }
}
