/** Joins saved reports. A speed-up stays that against a reference of the row's own sweep, on the row's own host. */
import { InputError, printable } from "../../glue/inspect.js";
import type { ScheduleSweepReport } from "../schedule/report.js";
import { isReference, type SweepReport, type SweepRow } from "../sweep/report.js";
import type { Shardable } from "../sweep/shards.js";
import { comparableGroups, groupBy, variantKey, withRecommendation } from "../sweep/trade-off.js";
import { joinShards } from "./merge-shards.js";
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
  // A platform's cores may differ, and a profile is of just one.
  ["cores", (report) => (report.kind === "profile" && report.platform !== undefined ? undefined : report.cpu)],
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
    ...(sweeps.length > 0
      ? [withRecommendation(mergeSweeps(sweeps, joinRows(sweeps, sources, shareReferences)), bound)]
      : []),
    ...(scheduleSweeps.length > 0 ? [{ ...scheduleSweeps[0], ...joinRows(scheduleSweeps, sources, firstOfEach) }] : []),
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
      printable(`cannot merge ${first.path} and ${other.path}: they are of different ${difference} (${values})`),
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

function mergeSweeps(sweeps: SweepReport[], joined: Shardable<SweepRow>): SweepReport {
  const builds = distinct(sweeps.flatMap(({ builds }) => builds));
  return {
    ...(sweeps.find(({ image }) => image) ?? sweeps[0]),
    ...joined,
    // Each shard has built the same files.
    builds: sweeps.some(({ shards }) => shards)
      ? groupBy(builds, ({ files }) => files.join()).map(([first]) => first)
      : builds,
    recommended: undefined,
  };
}

/** Whole sweeps follow one another. Shards interleave, and `thin` drops the rows that several of them have run. */
function joinRows<Sweep extends SweepReport | ScheduleSweepReport>(
  sweeps: Sweep[],
  sources: readonly Source[],
  thin: (rows: Sweep["rows"][number][]) => Sweep["rows"][number][],
): Shardable<Sweep["rows"][number]> {
  type Row = Sweep["rows"][number];
  if (sweeps.some(({ shards }) => shards)) {
    const joined = joinShards<Row>(
      sources.filter((source): source is Source<Sweep> => source.report.kind === sweeps[0].kind),
    );
    const { sweepId, shards, complete, rows } = joined;
    return { sweepId, shards, complete, rows: thin(rows) };
  }
  const sweepId = sweeps.length === 1 ? sweeps[0].sweepId : undefined;
  const complete = sweeps.every((sweep) => sweep.complete);
  return { sweepId, complete, rows: distinct(sweeps.flatMap<Row>(({ rows }) => rows)) };
}

function firstOfEach<Row extends { number?: number }>(rows: Row[]): Row[] {
  return groupBy(rows, ({ number }) => number).map(([first]) => first);
}

/** Each host keeps one reference for each variant, as the whole sweep would have, and its rows are set against that. */
function shareReferences(rows: SweepRow[]): SweepRow[] {
  const others = new Set(firstOfEach(rows.filter((row) => !isReference(row))));
  const shared = comparableGroups(rows).flatMap((group) => {
    const references = group.filter(isReference);
    const reference = references.find(({ hostSeconds }) => hostSeconds) ?? references.at(0);
    const own = group.filter((row) => others.has(row));
    if (!reference) return own;
    const compare = (row: SweepRow): SweepRow => ({
      ...row,
      speedup: row.hostSeconds && reference.hostSeconds ? reference.hostSeconds / row.hostSeconds : row.speedup,
      conditions: reference.conditions,
      contended: row.contended || reference.contended,
    });
    return [reference, ...own.map(compare)];
  });
  return shared.sort((a, b) => a.number! - b.number!);
}

/** A report may be given twice, or beside one that it has been merged into. */
function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
