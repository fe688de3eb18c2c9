import type { RunReport } from "../../glue/api.js";
import { figure, formatCount, formatExpectedError, formatSeconds, formatShare } from "../output/format.js";
import { describeEnding, functionColumns, isEstimated } from "../output/run-summary.js";
import { type Block, heading, table, text } from "./blocks.js";
import { peripheralView } from "./peripheral-view.js";
import { platformView } from "./platform-view.js";
import type { SavedRun } from "./saved.js";

/** Runs have no reference and name no host, so they get neither an error nor a speed-up. */
export function runsView(runs: readonly SavedRun[]): Block[] {
  if (runs.length === 0) return [];
  const numberOf = (run: RunReport): string => String(runs.indexOf(run) + 1);
  const overview = table<RunReport>(
    [
      { title: "run", cell: numberOf },
      { title: "cycles", cell: ({ cycles }) => formatCount(cycles) },
      { title: "timing", cell: ({ functions }) => (isEstimated(functions) ? "estimated" : "exact"), align: "left" },
      { title: "expected error", cell: (run) => figure(run.expectedErrorPercent, formatExpectedError) },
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
    const { platform, settings = {}, functions, peripherals } = run;
    const given = Object.entries(settings).map(([key, value]) => text(`${key} is set to ${value}`));
    return [
      ...(platform ? [heading(`Platform of run ${numberOf(run)}`), ...given, ...platformView(platform)] : []),
      ...(peripherals ? [heading(`Peripherals of run ${numberOf(run)}`), ...peripheralView(peripherals)] : []),
      ...(functions.length > 0
        ? [heading(`Functions of run ${numberOf(run)}`), table(functionColumns(functions), functions)]
        : []),
    ];
  });
  return [heading("Runs"), overview, ...details];
}
