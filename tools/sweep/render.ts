import { printable } from "../../glue/inspect.js";
import { formatCount, formatMeasure, formatSeconds } from "../output/format.js";
import { renderTable } from "../output/table.js";
import type { SweepReport, SweepRow } from "./report.js";

/** A table, then a line for each row that has a problem. */
export function renderSweep({ rows }: SweepReport): string[] {
  if (rows.length === 0) return [];
  const everyName = [...new Set(rows.flatMap(({ native }) => native))];
  const label = (row: SweepRow): string => describeChoice(row.native, everyName);
  const table = renderTable<SweepRow>(
    [
      { title: "native", cell: label, align: "left" },
      { title: "engine", cell: ({ engine }) => engine, align: "left" },
      { title: "timing", cell: ({ timing }) => timing, align: "left" },
      { title: "cycles", cell: ({ cycles }) => figure(cycles, formatCount) },
      { title: "error", cell: ({ errorPercent }) => figure(errorPercent, formatError) },
      { title: "host time", cell: ({ hostSeconds }) => figure(hostSeconds, formatSeconds) },
      { title: "speed-up", cell: ({ speedup }) => figure(speedup, (value) => `${formatMeasure(value)}x`) },
      { title: "output", cell: describeOutput, align: "left" },
    ],
    rows,
  );
  const problems = rows.flatMap((row) => (row.problem ? `${label(row)} (${row.engine}): ${row.problem}` : []));
  return problems.length > 0 ? [...table, "", ...problems.map(printable)] : table;
}

function describeChoice(native: string[], everyName: string[]): string {
  if (native.length === 0) return "none";
  const left = everyName.filter((name) => !native.includes(name));
  if (native.length <= 2 || left.length > 1) return native.join(",");
  return left.length === 0 ? "all" : `all but ${left[0]}`;
}

function describeOutput({ cycles, outputMatches }: SweepRow): string {
  if (cycles === null) return "FAILED";
  return outputMatches ? "same" : "DIFFERS";
}

function figure(value: number | null, format: (value: number) => string): string {
  return value === null ? "-" : format(value);
}

/** Only an exact row shows 0%. */
function formatError(percent: number): string {
  return `${percent > 0 ? "+" : ""}${formatMeasure(percent)}%`;
}
