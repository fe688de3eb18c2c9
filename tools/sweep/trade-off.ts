/** Which rows are worth choosing. */
import type { SweepReport, SweepRow } from "./report.js";

/** A row that ran to its end. */
export type MeasuredRow = SweepRow & { errorPercent: number; speedup: number };

export function isMeasured(row: SweepRow): row is MeasuredRow {
  return row.errorPercent !== null && row.speedup !== null;
}

/** Equal for rows on the same platform with the same settings. */
export function variantKey({ platform, settings = {} }: SweepRow): string {
  return JSON.stringify([platform, Object.entries(settings).sort()]);
}

/** The sets of rows whose speed-ups and errors may be compared. */
export function comparableGroups(rows: readonly SweepRow[]): SweepRow[][] {
  return groupBy(rows, (row) => JSON.stringify([row.conditions?.host, variantKey(row)]));
}

export function groupBy<Row>(rows: readonly Row[], keyOf: (row: Row) => unknown): Row[][] {
  const groups = new Map<unknown, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return [...groups.values()];
}

/** The rows with the right output that no other beats in speed or error without losing in the other. Slowest first. */
export function paretoFront(rows: readonly SweepRow[]): MeasuredRow[] {
  const error = (row: MeasuredRow): number => Math.abs(row.errorPercent);
  const candidates = rows.filter(isMeasured).filter(({ outputMatches }) => outputMatches);
  const front: MeasuredRow[] = [];
  for (const row of candidates.sort((a, b) => error(a) - error(b) || b.speedup - a.speedup)) {
    const last = front.at(-1);
    if (!last || row.speedup > last.speedup || (row.speedup === last.speedup && error(row) === error(last))) {
      front.push(row);
    }
  }
  return front;
}

export function withRecommendation(report: SweepReport, maxErrorPercent: number | undefined): SweepReport {
  if (maxErrorPercent === undefined) return report;
  const recommended = comparableGroups(report.rows).flatMap((group) => {
    const best = paretoFront(group).findLast(({ errorPercent }) => Math.abs(errorPercent) <= maxErrorPercent);
    return best ? report.rows.indexOf(best) : [];
  });
  return { ...report, maxErrorPercent, recommended };
}
