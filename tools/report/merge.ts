/** Joins saved reports. No figure is worked out again: a speed-up stays that against the row's own reference run. */
import { InputError } from "../../glue/inspect.js";
import type { SweepReport } from "../sweep/report.js";
import { withRecommendation } from "../sweep/trade-off.js";
import type { Report, Saved } from "./saved.js";

export interface Source {
  path: string;
  report: Report;
}

/** What reports must agree in, where they state it. */
const SUBJECTS: [difference: string, valueOf: (report: Report) => string | undefined][] = [
  ["builds of the image", ({ image }) => image?.sha256],
  ["guest arguments", ({ args }) => args && JSON.stringify(args)],
  ["cores", (report) => (report.kind === "profile" ? undefined : report.cpu)],
  ["inputs, as their references' cycles show", (report) => referenceCycles(report)?.toString()],
];

/** Without `maxErrorPercent`, the bound is that of the last sweep that has one. */
export function merge(sources: readonly Source[], maxErrorPercent?: number): Saved {
  requireOneSubject(sources);
  const all = distinct(sources.map(({ report }) => report));
  const sweeps = all.filter((report) => report.kind === "sweep");
  if (maxErrorPercent !== undefined && sweeps.length === 0) throw new InputError("--max-error needs a sweep's report");
  const bound = maxErrorPercent ?? sweeps.findLast((each) => each.maxErrorPercent !== undefined)?.maxErrorPercent;
  const reports = [
    ...(sweeps.length > 0 ? [withRecommendation(mergeSweeps(sweeps), bound)] : []),
    ...all.filter((report) => report.kind !== "sweep"),
  ];
  return reports.length === 1 ? reports[0] : { format: 1, kind: "collection", reports };
}

function requireOneSubject(sources: readonly Source[]): void {
  for (const [difference, valueOf] of SUBJECTS) {
    const [first, ...others] = sources.filter(({ report }) => valueOf(report) !== undefined);
    const other = others.find(({ report }) => valueOf(report) !== valueOf(first.report));
    if (!other) continue;
    const values = [first, other].map(({ report }) => valueOf(report)).join(" and ");
    throw new InputError(
      `cannot merge ${first.path} and ${other.path}: they are of different ${difference} (${values})`,
    );
  }
}

function referenceCycles(report: Report): number | undefined {
  if (report.kind !== "sweep") return undefined;
  return report.rows.find(({ native, cycles }) => native.length === 0 && cycles !== null)?.cycles ?? undefined;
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

/** A report may be given twice, or beside one that it has been merged into. */
function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
