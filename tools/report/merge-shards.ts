/** Joins the shards of one sweep into the rows of the whole, and names what is missing. */
import { InputError } from "../../glue/inspect.js";
import { counted } from "../output/format.js";
import { countRows, nameRow, type Shardable, type ShardableRow } from "../sweep/shards.js";
import { groupBy } from "../sweep/trade-off.js";

const maxNamedRows = 10;

/** A row that several shards have, such as a reference, is there once for each. */
export function joinShards<Row extends ShardableRow>(
  sources: readonly { path: string; report: Shardable<Row> }[],
): Shardable<Row> {
  // A shard that ended before it was planned has nothing to add.
  const planned = sources.filter(({ report }) => report.sweepId !== undefined || !report.shards);
  const first = planned.find(({ report }) => report.shards) ?? planned.at(0);
  if (!first) return sources[0].report;
  const { sweepId, shards } = first.report;
  for (const { path, report } of planned) {
    const refuse = (cause: string): InputError => new InputError(`cannot merge ${first.path} and ${path}: ${cause}`);
    if (report.sweepId !== sweepId) throw refuse("they are not shards of one sweep; their options or inputs differ");
    if (report.shards && report.shards.count !== shards!.count) {
      throw refuse(`they split the sweep into ${shards!.count} and ${report.shards.count} shards`);
    }
  }
  const reports = planned.map(({ report }) => report);
  reports.sort((a, b) => (a.shards?.held[0] ?? 0) - (b.shards?.held[0] ?? 0));
  const rows = markOverlaps(reports.flatMap((report) => report.rows)).sort((a, b) => a.number! - b.number!);
  if (!shards) return { sweepId, shards, complete: first.report.complete, rows };
  const held = [...new Set(reports.flatMap((report) => report.shards?.held ?? countTo(shards.count)))];
  const complete = new Set(rows.map(({ number }) => number)).size === countRows(shards);
  return { sweepId, shards: complete ? undefined : { ...shards, held: held.sort((a, b) => a - b) }, complete, rows };
}

/** A shard cannot tell that another ran beside it on its host, but their rows' times do. */
function markOverlaps<Row extends ShardableRow>(rows: Row[]): Row[] {
  const overlapping = new Set<Row>();
  const timed = rows.filter(({ spanMs }) => spanMs).sort((a, b) => a.spanMs![0] - b.spanMs![0]);
  for (const ofHost of groupBy(timed, ({ conditions }) => conditions?.host)) {
    let running: Row[] = [];
    for (const row of ofHost) {
      running = running.filter(({ spanMs }) => spanMs![1] > row.spanMs![0]);
      const isSameRun = (other: Row): boolean => other.number === row.number && `${other.spanMs}` === `${row.spanMs}`;
      for (const other of running) if (!isSameRun(other)) overlapping.add(row).add(other);
      running.push(row);
    }
  }
  return rows.map((row) => (overlapping.has(row) ? { ...row, contended: true } : row));
}

/** Lines for people. */
export function describeMissing({ shards, complete, rows }: Shardable): string[] {
  if (!shards || countRows(shards) === 0) return complete ? [] : ["Rows are missing, because a sweep ended early."];
  const { count, held } = shards;
  if (complete) return [`This is shard ${held[0]}/${count} of a sweep of ${counted(countRows(shards), "row")}.`];
  const absent = countTo(count).filter((number) => !held.includes(number));
  const gaps = findGaps(rows, countRows(shards));
  const missingCount = gaps.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  const ranges = gaps.map(([first, last]) => (last > first ? `${first}-${last}` : first));
  const named = gaps
    .slice(0, maxNamedRows)
    .flatMap(([first, last]) => countTo(Math.min(last - first + 1, maxNamedRows)).map((nth) => first + nth - 1));
  return [
    ...(absent.length > 0 ? [`Missing shards: ${absent.map((number) => `${number}/${count}`).join(", ")}.`] : []),
    `Missing rows, ${missingCount} of ${countRows(shards)}: ${ranges.join(", ")}.`,
    ...named.slice(0, maxNamedRows).map((number) => `Missing row ${number} is ${nameRow(shards, number)}.`),
  ];
}

/** The ranges of numbers that no row has. A small file may stand for millions of rows, so they are not counted out. */
function findGaps(rows: readonly ShardableRow[], rowCount: number): [first: number, last: number][] {
  const present = rows.map(({ number = 0 }) => number).filter((number) => number <= rowCount);
  const bounds = [0, ...present.sort((a, b) => a - b), rowCount + 1];
  return bounds.slice(1).flatMap((next, at) => (next > bounds[at] + 1 ? [[bounds[at] + 1, next - 1]] : []));
}

function countTo(last: number): number[] {
  return Array.from({ length: last }, (_, at) => at + 1);
}
