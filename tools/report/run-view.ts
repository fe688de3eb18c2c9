import type { FaultReport, RunReport } from "../../glue/api.js";
import { hex32 } from "../../glue/inspect.js";
import {
  figure,
  formatCount,
  formatExpectedError,
  formatFrequency,
  formatSeconds,
  formatShare,
} from "../output/format.js";
import { describeEnding, functionColumns, isEstimated } from "../output/run-summary.js";
import type { Column } from "../output/table.js";
import { type Block, heading, type Medium, table, text } from "./blocks.js";
import { peripheralView } from "./peripheral-view.js";
import { platformView } from "./platform-view.js";
import { describeChain } from "./profile-view.js";
import type { SavedRun } from "./saved.js";

const EXPECTED_ERROR: Column<RunReport> = {
  title: "expected error",
  cell: ({ expectedErrorPercent }) => figure(expectedErrorPercent, formatExpectedError),
};

/** Runs have no reference and name no host, so they get neither an error nor a speed-up. */
export function runsView(runs: readonly SavedRun[], medium: Medium): Block[] {
  if (runs.length === 0) return [];
  const numberOf = (run: RunReport): string => String(runs.indexOf(run) + 1);
  const titleOf = (subject: string, run: RunReport): Block =>
    heading(runs.length > 1 ? `${subject} of run ${numberOf(run)}` : subject);
  const overview = table<RunReport>(
    [
      { title: "run", cell: numberOf },
      { title: "core", cell: ({ cpu, clockHz }) => `${cpu} at ${formatFrequency(clockHz)}`, align: "left" },
      { title: "cycles", cell: ({ cycles }) => formatCount(cycles) },
      { title: "timing", cell: describeTiming, align: "left" },
      ...(runs.some(({ expectedErrorPercent }) => expectedErrorPercent !== undefined) ? [EXPECTED_ERROR] : []),
      { title: "instructions", cell: ({ instructions }) => formatCount(instructions) },
      { title: "translated", cell: (run) => formatShare(run.nativeInstructions, run.instructions) },
      { title: "host time", cell: ({ hostSeconds }) => formatSeconds(hostSeconds) },
      {
        title: "the guest",
        cell: (run) => describeEnding(run) + (run.fault ? `: ${run.fault.message}` : ""),
        align: "left",
      },
    ],
    runs,
    ({ outcome }) => (outcome === "exited" ? undefined : "problem"),
  );
  const details = runs.flatMap((run) => {
    const { platform, settings = {}, functions, peripherals, fault } = run;
    const given = Object.entries(settings).map(([key, value]) => text(`${key} is set to ${value}`));
    return [
      ...(fault ? [titleOf("Fault", run), text(describePlace(fault, medium))] : []),
      ...(platform ? [titleOf("Platform", run), ...given, ...platformView(platform)] : []),
      ...(peripherals ? [titleOf("Peripherals", run), ...peripheralView(peripherals)] : []),
      ...(functions.length > 0 ? [titleOf("Functions", run), table(functionColumns(functions), functions)] : []),
    ];
  });
  return [heading("Runs"), overview, ...details];
}

function describePlace({ address, callChain }: FaultReport, medium: Medium): string {
  return `At ${hex32(address)}${callChain.length > 0 ? `, in ${describeChain(callChain, medium)}` : ""}`;
}

function describeTiming({ functions, platform }: RunReport): string {
  if (isEstimated(functions)) return "estimated";
  return /^(quantum|adaptive)/.test(platform?.sync ?? "") ? "approximate" : "exact";
}
