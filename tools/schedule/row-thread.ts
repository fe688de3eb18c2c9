/** The inside of one row of a sweep over a task set. This file is the script of a worker thread. */
import { schedule } from "../../glue/index.js";
import type { ScheduleOptions } from "../../glue/schedule-api.js";
import { serve } from "../sweep/pool-thread.js";
import type { Settings } from "../sweep/setup.js";
import { rowOf, type ScheduleRow } from "./report.js";
import { ResponseLog } from "./response-error.js";

/** Plain data, so that it can go to another thread. */
export interface RowSetup extends Pick<ScheduleOptions, "root" | "timeoutSeconds"> {
  path: string;
  settings: Settings;
  responses?: { folder: string; isReference: boolean };
}

export interface RowResult {
  row: ScheduleRow;
  warnings: string[];
}

/** Wherever the bundler puts this code. */
export const scriptUrl = import.meta.url;

async function runHere({ path, responses, ...options }: RowSetup, onRunning: () => void): Promise<RowResult> {
  const log = responses && new ResponseLog(responses.folder, responses.isReference);
  const warnings: string[] = [];
  let reachedNs = 0;
  onRunning();
  const report = await schedule(path, {
    ...options,
    stdout: () => {},
    stderr: () => {},
    onWarning: (text) => warnings.push(text),
    // Without a time limit, the row may go on for as long as it gets anywhere.
    onProgress: ({ nowNs }) => {
      if (options.timeoutSeconds === undefined && nowNs > reachedNs) onRunning();
      reachedNs = nowNs;
    },
    onJob: log && ((job) => log.add(job)),
  });
  return { row: { ...rowOf(report, options.settings), responseErrorPercent: log?.finish() }, warnings };
}

export default serve(runHere);
