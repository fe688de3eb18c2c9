/** Runs a task set with each combination of settings. */
import { rmSync } from "node:fs";
import { InputError } from "../../glue/inspect.js";
import { presentConditions } from "../sweep/conditions.js";
import { makeScratchFolder } from "../sweep/run-row.js";
import type { Settings } from "../sweep/setup.js";
import { combine, type Variation } from "../sweep/targets.js";
import { RowFailure, RowRefusal, runInThread } from "../sweep/thread.js";
import { groupBy } from "../sweep/trade-off.js";
import type { ScheduleRow, ScheduleSweepReport } from "./report.js";
import type { RowResult, RowSetup } from "./row-thread.js";

const EXACT_ADVANCE = "exact";

interface Control {
  /** Ends the sweep with the rows that are finished. */
  signal: AbortSignal;
  onProgress(finishedRows: number, plannedRows: number): void;
}

interface Result {
  report: ScheduleSweepReport;
  plannedRows: number;
  warnings: string[];
}

export async function sweepSchedule(setup: RowSetup, vary: Variation[], control: Control): Promise<Result> {
  const variants = combine(setup.settings, vary);
  const conditions = presentConditions(1);
  const finished = new Map<Settings, ScheduleRow>();
  const warnings = new Set<string>();
  let isAllRefused = true;
  const run: Run = async (settings, responses) => {
    const result = await runRow({ ...setup, settings, responses }, control.signal);
    isAllRefused &&= result.isRefused === true;
    for (const warning of result.warnings) warnings.add(warning);
    return { ...result.row, conditions };
  };
  const ticker = setInterval(() => control.onProgress(finished.size, variants.length), 100);
  try {
    if (vary.some(([key]) => key === "advance")) {
      for (const group of groupBy(variants, (settings) => JSON.stringify({ ...settings, advance: "" }))) {
        await compareModes(group, run, finished);
      }
    } else {
      for (const settings of variants) finished.set(settings, await run(settings));
    }
  } catch (error) {
    if (error !== control.signal.reason) throw error;
  } finally {
    clearInterval(ticker);
  }
  const rows = variants.flatMap((settings) => finished.get(settings) ?? []);
  const complete = rows.length === variants.length;
  // Then the slip is in the file or in a key, and there is nothing to show.
  if (complete && isAllRefused) throw new InputError(rows[0].problem!);
  const report = { format: 1, kind: "schedule-sweep", complete, rows } as const;
  return { report, plannedRows: variants.length, warnings: [...warnings] };
}

type Run = (settings: Settings, responses?: RowSetup["responses"]) => Promise<ScheduleRow>;

/** The variants differ only in `advance`. The exact mode runs first, whether or not it is one of them. */
async function compareModes(variants: Settings[], run: Run, finished: Map<Settings, ScheduleRow>): Promise<void> {
  const folder = makeScratchFolder();
  try {
    const reference = await run({ ...variants[0], advance: EXACT_ADVANCE }, { folder, isReference: true });
    for (const settings of variants) {
      const responses = reference.problem === undefined ? { folder, isReference: false } : undefined;
      const row = settings.advance === EXACT_ADVANCE ? reference : await run(settings, responses);
      const problem = row.problem ?? (reference.problem && `no error figure; in the exact mode: ${reference.problem}`);
      finished.set(settings, problem === undefined ? row : { ...row, problem, responseErrorPercent: undefined });
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function runRow(scheduleRow: RowSetup, signal: AbortSignal): Promise<RowResult & { isRefused?: boolean }> {
  const { scriptUrl } = await import("./row-thread.js");
  try {
    return await runInThread<RowResult>(scriptUrl, { scheduleRow }, scheduleRow.timeoutSeconds, signal);
  } catch (error) {
    if (!(error instanceof RowFailure)) throw error;
    const row = { name: scheduleRow.path, settings: scheduleRow.settings, problem: error.message };
    return { row, warnings: [], isRefused: error instanceof RowRefusal };
  }
}
