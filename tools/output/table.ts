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

/** The library's time grows with the square of the rows that it lays out at once. */
const BATCH_ROWS = 200;

/** Aligned columns without borders or colours, so that `grep` and `sort` work on the lines. */
export function renderTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string[] {
  const cells = [
    columns.map(({ title }) => printable(title)),
    ...rows.map((row) => columns.map(({ cell }) => printable(cell(row)))),
  ];
  const layOut = (batch: string[][], colWidths: (number | null)[]): { text: string; widths: (number | null)[] } => {
    const table = new Table({
      colAligns: columns.map(({ align }) => align ?? "right"),
      colWidths: [...colWidths],
      chars: { ...Object.fromEntries(BORDERS.map((border) => [border, ""])), middle: "  " },
      style: { head: [], border: [], "padding-left": 0, "padding-right": 0 },
    });
    table.push(...batch);
    return { text: table.toString(), widths: table.options.colWidths };
  };
  const batches = Array.from({ length: Math.ceil(cells.length / BATCH_ROWS) }, (_, index) =>
    cells.slice(index * BATCH_ROWS, (index + 1) * BATCH_ROWS),
  );
  const drafts = batches.map((batch) => layOut(batch, []));
  const widths = columns.map((_, at) => Math.max(...drafts.map((draft) => draft.widths[at] ?? 0)));
  return drafts
    .map((draft, index) => (`${draft.widths}` === `${widths}` ? draft : layOut(batches[index], widths)))
    .flatMap(({ text }) => text.split("\n"))
    .map((line) => line.trimEnd());
}
