/** Joins saved reports. No figure is worked out again: a speed-up stays that against the row's own reference run. */
import { InputError } from "../../glue/inspect.js";
import type { ScheduleSweepReport } from "../schedule/report.js";
import { isReference, type SweepReport } from "../sweep/report.js";
import { variantKey, withRecommendation } from "../sweep/trade-off.js";
import { type ImageReport, isOfImage, type Report, type Saved } from "./saved.js";

export interface Source<Kind = Report> {
  path: string;
  report: Kind;
}

/** What reports must agree in, where they state it. */
type Subject = [difference: string, valueOf: (report: ImageReport) => string | undefined];

const SUBJECTS: Subject[] = [
  ["builds of the image", ({ image }) => image?.sha256],
  ["guest arguments", ({ args }) => args && JSON.stringify(args)],
  ["cores", (report) => (report.kind === "profile" ? undefined : report.cpu)],
];

/** Without `maxErrorPercent`, the bound is that of the last sweep that has one. */
export function merge(sources: readonly Source[], maxErrorPercent?: number): Saved {
  requireOneSubject(sources.filter((source): source is Source<ImageReport> => isOfImage(source.report)));
  const all = distinct(sources.map(({ report }) => report));
  const sweeps = all.filter((report) => report.kind === "sweep");
  if (maxErrorPercent !== undefined && sweeps.length === 0) throw new InputError("--max-error needs a sweep's report");
  const bound = maxErrorPercent ?? sweeps.findLast((each) => each.maxErrorPercent !== undefined)?.maxErrorPercent;
  const scheduleSweeps = all.filter((report) => report.kind === "schedule-sweep");
  const reports = [
    ...(sweeps.length > 0 ? [withRecommendation(mergeSweeps(sweeps), bound)] : []),
    ...(scheduleSweeps.length > 0 ? [mergeScheduleSweeps(scheduleSweeps)] : []),
    ...all.filter(({ kind }) => kind !== "sweep" && kind !== "schedule-sweep"),
  ];
  return reports.length === 1 ? reports[0] : { format: 1, kind: "collection", reports };
}

function requireOneSubject(sources: readonly Source<ImageReport>[]): void {
  const rows = sources.flatMap(({ report }) => (report.kind === "sweep" ? report.rows : []));
  const inputs = [...new Set(rows.map(variantKey))].map((variant): Subject => [
    "inputs, as their references' cycles show",
    (report) => referenceCycles(report, variant)?.toString(),
  ]);
  for (const [difference, valueOf] of [...SUBJECTS, ...inputs]) {
    const [first, ...others] = sources.filter(({ report }) => valueOf(report) !== undefined);
    const other = others.find(({ report }) => valueOf(report) !== valueOf(first.report));
    if (!other) continue;
    const values = [first, other].map(({ report }) => valueOf(report)).join(" and ");
    throw new InputError(
      `cannot merge ${first.path} and ${other.path}: they are of different ${difference} (${values})`,
    );
  }
}

function referenceCycles(report: Report, variant: string): number | undefined {
  if (report.kind !== "sweep") return undefined;
  return (
    report.rows.find((row) => isReference(row) && row.cycles !== null && variantKey(row) === variant)?.cycles ??
    undefined
  );
}

function mergeSweeps(sweeps: SweepReport[]): SweepReport {
  return {
    ...(sweeps.find(({ image }) => image) ?? sweeps[0]),
    complete: sweeps.every(({ complete }) => complete),
    builds: distinct(sweeps.flatMap(({ builds }) => builds)),
    rows: distinct(sweeps.flatMap(({ rows }) => rows)),
    recommended: undefined,
  };
}

function mergeScheduleSweeps(sweeps: ScheduleSweepReport[]): ScheduleSweepReport {
  const complete = sweeps.every((sweep) => sweep.complete);
  return { ...sweeps[0], complete, rows: distinct(sweeps.flatMap(({ rows }) => rows)) };
}

/** A report may be given twice, or beside one that it has been merged into. */
function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
