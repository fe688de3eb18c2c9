import { InputError, type RunReport } from "../../glue/index.js";
import { printable } from "../../glue/inspect.js";
import { formatMeasure } from "../output/format.js";

/** Cells by the titles of their columns. */
export type Row = Record<string, string>;

/** Columns that hold numbers are aligned right. */
export function markdownTable(rows: readonly Row[]): string[] {
  const columns = Object.keys(rows[0]).map((title) => {
    const cells = rows.map((row) => row[title]);
    const width = Math.max(3, title.length, ...cells.map((cell) => cell.length));
    const numeric = cells.every((cell) => /^([-+±]?\d|$)/.test(cell));
    const pad = (text: string): string => (numeric ? text.padStart(width) : text.padEnd(width));
    return [pad(title), (numeric ? ":" : "").padStart(width, "-"), ...cells.map(pad)];
  });
  return columns[0].map((_, line) => `| ${columns.map((column) => column[line]).join(" | ")} |`);
}

/** Keeps a file's name or a program's message from being read as Markdown or HTML. */
export function plainText(text: string): string {
  return printable(text).replace(/[\\|<&`*[]/g, "\\$&");
}

/** Replaces what lies between a part's two markers. */
export function replacePart(page: string, part: string, lines: readonly string[]): string {
  const [from, to] = findPart(page, part);
  return [page.slice(0, from), "", ...lines, "", page.slice(to)].join("\n");
}

/** The table of a part, in which `rows` take the place of those with the same first cell. */
export function updateRows(page: string, part: string, rows: readonly Row[]): string[] {
  const titles = Object.keys(rows[0]);
  const lines = page.slice(...findPart(page, part)).match(/^\| .* \|$/gm) ?? [];
  const oldRows = lines.slice(2).map((line): Row => {
    const cells = line.slice(2, -2).split(" | ");
    return Object.fromEntries(titles.map((title, index) => [title, cells[index]?.trim() ?? ""]));
  });
  return markdownTable([...new Map([...oldRows, ...rows].map((row) => [row[titles[0]], row])).values()]);
}

function findPart(page: string, part: string): [from: number, to: number] {
  const [begin, end] = [`<!-- begin ${part} -->`, `<!-- end ${part} -->`];
  const [from, to] = [page.indexOf(begin), page.indexOf(end)];
  if (from < 0 || to < from) throw new InputError(`the page needs ${begin} and then ${end}`);
  return [from + begin.length, to];
}

export function formatError({ cycles }: Pick<RunReport, "cycles">, reference: Pick<RunReport, "cycles">): string {
  return formatDeviation(cycles, reference.cycles);
}

/** Only equal values give `0`. */
export function formatDeviation(value: number, reference: number): string {
  const percent = (100 * (value - reference)) / reference;
  return percent === 0 ? "0" : `${percent < 0 ? "-" : "+"}${formatPercent(Math.abs(percent))}`;
}

/** Two significant digits below 1%, three above. */
export function formatPercent(percent: number): string {
  if (percent === 0 || percent >= 1) return `${formatMeasure(percent)}%`;
  return `${percent.toFixed(1 - Math.floor(Math.log10(percent)))}%`;
}
