import { figure, formatError } from "../output/format.js";
import { isEstimated } from "../output/run-summary.js";
import type { Column } from "../output/table.js";
import type { SweepRow } from "../sweep/report.js";
import { type Block, heading, table, text } from "./blocks.js";

/** A column for each function. Rows that count their cycles would only add zeros. */
export function functionErrors(
  rows: SweepRow[],
  choiceColumns: Column<SweepRow>[],
  titleOf: (name: string) => string,
): Block[] {
  const inexact = rows.filter(
    ({ functions = [] }) => isEstimated(functions) || functions.some((each) => each.errorPercent),
  );
  const shown = withoutRepeats(inexact);
  if (shown.length === 0) return [];
  const compared = inexact.flatMap(({ functions }) => functions!.filter(({ errorPercent }) => errorPercent !== null));
  const columns = [...new Set(compared.map(({ name }) => name))].map((name): Column<SweepRow> => ({
    title: titleOf(name),
    cell: ({ functions }) => figure(functions!.find((each) => each.name === name)?.errorPercent, formatError),
  }));
  return [
    heading("Cycle error of each function"),
    table([...choiceColumns, ...columns], shown),
    ...(shown.length < inexact.length ? [text("The other rows only repeat these errors.")] : []),
  ];
}

/** A function's error seldom depends on what else is native, so the largest rows mostly say it all. */
function withoutRepeats(rows: SweepRow[]): SweepRow[] {
  const seen = new Set<string>();
  const kept = new Set<SweepRow>();
  for (const row of rows.toSorted((a, b) => b.native.length - a.native.length)) {
    const before = seen.size;
    for (const { name, engine, timing, errorPercent } of row.functions!) {
      if (errorPercent !== null) seen.add(JSON.stringify([name, engine, timing, errorPercent]));
    }
    if (seen.size > before) kept.add(row);
  }
  return rows.filter((row) => kept.has(row));
}
