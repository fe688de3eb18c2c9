/** Runs a task set with each combination of settings. */
import { rmSync } from "node:fs";
import { InputError } from "../../glue/inspect.js";
import { presentConditions } from "../sweep/conditions.js";
import type { Execution } from "../sweep/execution.js";
import { identify } from "../sweep/identity.js";
import { deadlineAfter, Pool, RowFailure, RowRefusal } from "../sweep/pool.js";
import { makeScratchFolder } from "../sweep/run-row.js";
import { listSettings, type Settings } from "../sweep/setup.js";
import { describeShard, shareOf } from "../sweep/shards.js";
import { combine, type Variation } from "../sweep/targets.js";
import { groupBy } from "../sweep/trade-off.js";
import { listInputFiles } from "./input-files.js";
import type { ScheduleRow, ScheduleSweepReport } from "./report.js";
import type { RowResult, RowSetup } from "./row-thread.js";

const EXACT_ADVANCE = "exact";

/** Without `--timeout`, this ends a row whose policy or task is in an endless loop. */
const STALL = { seconds: 60, problem: "simulated time stood still for 60 s; give --timeout to wait longer" };

interface Control extends Execution {
  onProgress(finishedRows: number, plannedRows: number): void;
}

interface Result {
  report: ScheduleSweepReport;
  plannedRows: number;
  warnings: string[];
}

/** A finished row, as the journal keeps it. */
type Entry = RowResult & { isRefused?: boolean };

interface PlannedRow {
  number: number;
  settings: Settings;
}

type Work = () => Promise<unknown>;

export function listSweepInputs({ path, settings }: RowSetup, vary: Variation[]): string[] {
  const varied = vary.flatMap(([key, all]) => all.map((each) => [key, each] as const));
  return listInputFiles(path, [...Object.entries(settings), ...varied]);
}

export async function sweepSchedule(setup: RowSetup, vary: Variation[], control: Control): Promise<Result> {
  const { jobs = 1, shard, journal, signal } = control;
  const all = combine(setup.settings, vary).map((settings, at) => ({ number: at + 1, settings }));
  const comparesModes = vary.some(([key]) => key === "advance");
  const groups = groupBy(all, ({ settings }) => JSON.stringify({ ...settings, advance: "" }));
  const isOwn = shareOf(shard, groups.length, groups[0].length);
  const share = groups.map((group, index) => group.filter((_, at) => isOwn(index, at)));
  const plannedRows = share.flat().length;

  const sweepId = identify([setup.settings, vary, setup.timeoutSeconds], listSweepInputs(setup, vary));
  const finished = new Map(journal?.open<Entry>(sweepId, shard).map((entry) => [entry.row.number!, entry]));
  if (finished.size > 0) control.onResume?.(finished.size, plannedRows);
  const pending = share.map((group) => group.filter(({ number }) => !finished.has(number))).filter((group) => group[0]);

  const pool = new Pool(jobs, signal);
  const [conditions, contended] = [presentConditions(1), (jobs > 1 && pending.flat().length > 1) || undefined];
  const folders: string[] = [];
  const runner: Runner = {
    run: (settings, responses) => runRow({ ...setup, settings, responses }, pool),
    finish: (number, result) => {
      const entry = { ...result, row: { ...result.row, conditions, number, contended } };
      journal?.add(entry);
      finished.set(number, entry);
    },
    makeFolder: () => folders[folders.push(makeScratchFolder()) - 1],
  };
  const work = comparesModes
    ? withReferencesAhead(
        pending.map((group) => compareModes(group, runner)),
        jobs - 1,
      )
    : pending.flat().map(
        ({ number, settings }) =>
          async () =>
            runner.finish(number, await runner.run(settings)),
      );
  const ticker = setInterval(() => control.onProgress(finished.size, plannedRows), 100);
  try {
    await pool.map(work, (each) => each());
  } catch (error) {
    if (error !== signal.reason) throw error;
  } finally {
    clearInterval(ticker);
    folders.forEach(removeFolder);
  }

  const entries = all.flatMap(({ number }) => finished.get(number) ?? []);
  const rows = entries.map(({ row }) => row);
  const complete = rows.length === plannedRows;
  if (complete && !shard && entries.every(({ isRefused }) => isRefused)) {
    // Then the slip is in the file or in a key, and there is nothing to show or to resume.
    journal?.discard();
    throw new InputError(rows[0].problem!);
  }
  const shards = describeShard(shard, [all.map(({ settings }) => listSettings(settings).join(", "))]);
  const report = { format: 1, kind: "schedule-sweep", sweepId, shards, complete, rows } as const;
  return { report, plannedRows, warnings: [...new Set(entries.flatMap(({ warnings }) => warnings))] };
}

interface Runner {
  run(settings: Settings, responses?: RowSetup["responses"]): Promise<Entry>;
  finish(number: number, result: Entry): void;
  makeFolder(): string;
}

/** The rows differ only in `advance`. The first work is the exact mode, whether or not it is one of them. */
function compareModes(rows: PlannedRow[], { run, finish, makeFolder }: Runner): Work[] {
  const exactRow = rows.find(({ settings }) => settings.advance === EXACT_ADVANCE);
  let [folder, unfinished] = ["", rows.length];
  let reference: Promise<Entry>;
  const end = (number: number, result: Entry): void => {
    finish(number, result);
    if (--unfinished === 0) removeFolder(folder);
  };
  const runReference = async (): Promise<void> => {
    folder = makeFolder();
    reference = run({ ...rows[0].settings, advance: EXACT_ADVANCE }, { folder, isReference: true });
    const result = await reference;
    if (exactRow) end(exactRow.number, result);
  };
  const runOther = async ({ number, settings }: PlannedRow): Promise<void> => {
    const exactProblem = (await reference).row.problem;
    const result = await run(settings, exactProblem === undefined ? { folder, isReference: false } : undefined);
    const problem = result.row.problem ?? (exactProblem && `no error figure; in the exact mode: ${exactProblem}`);
    const row: ScheduleRow = { ...result.row, problem, responseErrorPercent: undefined };
    end(number, problem === undefined ? result : { ...result, row });
  };
  return [runReference, ...rows.filter((row) => row !== exactRow).map((row) => () => runOther(row))];
}

/** A row waits for its reference, so each of those starts some groups early. */
function withReferencesAhead(groups: Work[][], lead: number): Work[] {
  const references = groups.map(([reference]) => reference);
  const rest = groups.flatMap(([, ...rows], at) => [...references.slice(at + lead, at + lead + 1), ...rows]);
  return [...references.slice(0, lead), ...rest];
}

function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
}

async function runRow(setup: RowSetup, pool: Pool): Promise<Entry> {
  const { scriptUrl } = await import("./row-thread.js");
  const deadline = setup.timeoutSeconds === undefined ? STALL : deadlineAfter(setup.timeoutSeconds);
  const startMs = Date.now();
  const result = await pool.run<RowResult>(scriptUrl, setup, deadline).catch((error: unknown): Entry => {
    if (!(error instanceof RowFailure)) throw error;
    const row = { name: setup.path, settings: setup.settings, problem: error.message };
    return { row, warnings: [], isRefused: error instanceof RowRefusal };
  });
  return { ...result, row: { ...result.row, spanMs: [startMs, Date.now()] } };
}
