/** One table, with a record for each row of a sweep, each run, and each part of a profile or a schedule. */
import { stringify } from "csv-stringify/sync";
import type { FunctionReport, PlatformReport, Profile } from "../../glue/api.js";
import { printable } from "../../glue/inspect.js";
import { meanUse, type SavedSchedule, type ScheduleRow, total } from "../schedule/report.js";
import type { SweepReport, SweepRow } from "../sweep/report.js";
import { comparableGroups, paretoFront } from "../sweep/trade-off.js";
import { type Report, reportsIn, type Saved, type SavedRun } from "./saved.js";

type Fields = Record<string, string | number | boolean | null | undefined>;

export function renderCsv(saved: Saved): string {
  const records = reportsIn(saved).flatMap((report) =>
    recordsOf(report).map((record) => (saved.kind === "collection" ? { kind: report.kind, ...record } : record)),
  );
  // Records go in as arrays, because the library would read `dct.part.0` in a key as a path.
  const columns = [...new Set(records.flatMap(Object.keys))];
  const lines = records
    .map((record) => new Map(Object.entries(record)))
    .map((record) => columns.map((column) => record.get(column)));
  return stringify([columns, ...lines], {
    // A spreadsheet would run a name such as `=1+1`, but a negative number must stay a number.
    escape_formulas: true,
    cast: {
      string: printable,
      boolean: String,
      number: (value) => ({ value: String(value), escape_formulas: false }),
    },
  });
}

function recordsOf(report: Report): Fields[] {
  if (report.kind === "sweep") return sweepRecords(report);
  if (report.kind === "schedule") return scheduleRecords(report);
  if (report.kind === "schedule-sweep") return report.rows.map(scheduleRowRecord);
  return report.kind === "run" ? [runRecord(report)] : profileRecords(report);
}

function profileRecords({ functions, stacks, outcome, pathsTruncated }: Profile): Fields[] {
  const parts = [
    ...functions.map((entry) => ({ part: "function", ...entry })),
    ...stacks.map(({ top, peakBytes, callChain }) => ({ part: "stack", name: callChain[0], address: top, peakBytes })),
  ];
  return parts.map((part) => ({ ...part, outcome, pathsTruncated: pathsTruncated ?? false }));
}

function sweepRecords({ rows, recommended }: SweepReport): Fields[] {
  const front = new Set<unknown>(comparableGroups(rows).flatMap(paretoFront));
  return rows.map((row, index) => ({
    native: row.native.join(","),
    ...select(row, "engine", "timing", "cycles", "errorPercent", "expectedErrorPercent"),
    ...(row.platform !== undefined && {
      ...select(row, "platform", "latencyErrorNs", "latencyErrorPercent"),
      ...latencyFields(row),
      ...settingFields(row),
    }),
    ...select(row, "hostSeconds", "compileSeconds", "speedup", "outputMatches"),
    pareto: front.has(row),
    ...(recommended && { recommended: recommended.includes(index) }),
    ...select(row, "problem", "command", "sync"),
    ...row.conditions,
    contended: row.contended ?? false,
    ...Object.fromEntries(
      (row.functions ?? []).map((each) => [`errorPercent:${nameWithCore(each)}`, each.errorPercent]),
    ),
  }));
}

function runRecord(run: SavedRun): Fields {
  const joined = (key: keyof FunctionReport): string =>
    [...new Set(run.functions.map((each) => each[key]))].sort().join("+");
  return {
    native: [...new Set(run.functions.map(({ name }) => name))].join(","),
    engine: joined("engine"),
    timing: joined("timing"),
    ...select(run, "outcome", "exitCode", "cycles", "expectedErrorPercent", "instructions", "nativeInstructions"),
    ...select(run, "hostSeconds", "verifiedCalls"),
    problem: run.fault?.message,
    ...(run.platform && { ...platformFields(run.platform), ...settingFields(run) }),
    ...Object.fromEntries(run.functions.map((each) => [`cycles:${nameWithCore(each)}`, each.cycles])),
  };
}

function scheduleRecords(run: SavedSchedule): Fields[] {
  const parts = [
    ...run.tasks.map((task) => ({
      part: "task",
      ...select(task, "name", "jobs", "finished", "missed", "lost"),
      ...Object.fromEntries(Object.entries(task.responseNs).map(([key, timeNs]) => [`${key}ResponseNs`, timeNs])),
      ...select(task, "jitterNs", "preemptions", "migrations"),
    })),
    ...run.cores.map((core, name) => ({ part: "core", name, ...core })),
    ...run.interrupts.map(({ latencyNs, ...rest }) => ({
      part: "interrupt",
      ...rest,
      ...latencyFields({ latencyNs: latencyNs ?? undefined }),
    })),
  ];
  const shared = { taskSet: run.name, ...select(run, "policy", "advance", "outcome"), ...settingFields(run) };
  return parts.map((part) => ({ ...part, ...shared }));
}

function scheduleRowRecord(row: ScheduleRow): Fields {
  const { report } = row;
  return {
    taskSet: row.name,
    ...settingFields(row),
    outcome: report?.outcome ?? "failed",
    jobs: report && total(report, "jobs"),
    missed: report && total(report, "missed"),
    use: report && meanUse(report),
    responseErrorPercent: row.responseErrorPercent,
    hostSeconds: report?.hostSeconds,
    problem: row.problem,
    ...row.conditions,
    contended: row.contended ?? false,
    ...Object.fromEntries([
      ...(report?.tasks ?? []).map(({ name, responseNs }) => [`maxResponseNs:${name}`, responseNs.max]),
      ...(report?.tasks ?? []).map(({ name, missed }) => [`missed:${name}`, missed]),
      ...(report?.cores ?? []).map(({ use }, core) => [`use:${core}`, use]),
    ]),
  };
}

function nameWithCore({ name, core }: FunctionReport): string {
  return core === undefined ? name : `${core}:${name}`;
}

function platformFields(platform: PlatformReport): Fields {
  const { name, sync, cores, bus, caches } = platform;
  const prefixed = (prefix: string, figures: Fields): [string, Fields[string]][] =>
    Object.entries(figures).map(([key, value]) => [`${prefix}:${key}`, value]);
  const parts = [
    ...cores.flatMap(({ name, latencyNs, ...rest }) =>
      prefixed(`core:${name}`, { ...rest, ...latencyFields({ latencyNs }) }),
    ),
    ...bus.masters.flatMap(({ name, ...rest }) => prefixed(`master:${name}`, rest)),
    ...caches.flatMap(({ name, owner, ...rest }) => prefixed(`cache:${owner}:${name}`, rest)),
  ];
  return { platform: name, sync, ...latencyFields(platform), busCycles: bus.cycles, ...Object.fromEntries(parts) };
}

function latencyFields({ latencyNs }: Pick<SweepRow, "latencyNs">): Fields {
  return { meanLatencyNs: latencyNs?.mean, maxLatencyNs: latencyNs?.max };
}

function settingFields({ settings = {} }: Pick<SweepRow, "settings">): Fields {
  return Object.fromEntries(Object.entries(settings).map(([key, value]) => [`set:${key}`, value]));
}

function select<Source, Key extends keyof Source>(source: Source, ...keys: Key[]): Pick<Source, Key> {
  return Object.fromEntries(keys.map((key) => [key, source[key]])) as Pick<Source, Key>;
}
