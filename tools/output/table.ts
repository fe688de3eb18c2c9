import Table from "cli-table3";
import { printable } from "../../glue/inspect.js";

export interface Column<Row> {
  title: string;
  cell(row: Row): string;
  /** Default: right, as for numbers. */
  align?: "left";
}

// prettier-ignore
const BORDERS = [
  "top", "top-mid", "top-left", "top-right", "bottom", "bottom-mid", "bottom-left", "bottom-right",
  "left", "left-mid", "mid", "mid-mid", "right", "right-mid",
];

/** Aligned columns without borders or colours, so that `grep` and `sort` work on the lines. */
export function renderTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string[] {
  const table = new Table({
    head: columns.map(({ title }) => printable(title)),
    colAligns: columns.map(({ align }) => align ?? "right"),
    chars: { ...Object.fromEntries(BORDERS.map((border) => [border, ""])), middle: "  " },
    style: { head: [], border: [], "padding-left": 0, "padding-right": 0 },
  });
  for (const row of rows) table.push(columns.map(({ cell }) => printable(cell(row))));
  return table
    .toString()
    .split("\n")
    .map((line) => line.trimEnd());
}
