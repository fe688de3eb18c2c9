/** What a report shows to people, whether in a terminal or on a page. All text in it is plain. */
import type { Profile } from "../../glue/api.js";
import { formatCount } from "../output/format.js";
import type { Column } from "../output/table.js";
import type { GanttWindow } from "../schedule/gantt-recorder.js";
import type { MeasuredRow } from "../sweep/trade-off.js";

export interface TableBlock {
  kind: "table";
  columns: { title: string; align?: "left" }[];
  rows: { cells: string[]; mark?: Mark }[];
}

export type Mark = "front" | "problem";

export interface PlotPoint {
  row: MeasuredRow;
  label: string;
  /** Its entry in the legend. */
  series: string;
  onFront: boolean;
}

export interface PlotBlock {
  kind: "plot";
  points: PlotPoint[];
  /** False if the points belong to several fronts. */
  joinsFront: boolean;
  maxErrorPercent?: number;
}

export interface GanttBlock {
  kind: "gantt";
  window: GanttWindow;
  coreCount: number;
  /** All of them. A task's place here gives its colour. */
  tasks: string[];
  lanes: { tasks: string[]; handlers: string[] };
  shortNames: Map<string, string>;
}

export interface FlameBlock {
  kind: "flame";
  profile: Profile;
}

export type Medium = "terminal" | "page";

export type Block =
  { kind: "heading" | "text" | "warning" | "command"; text: string } | TableBlock | PlotBlock | GanttBlock | FlameBlock;

export function table<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  markOf: (row: Row) => Mark | undefined = () => undefined,
): TableBlock {
  const cells = (row: Row): string[] => columns.map(({ cell }) => cell(row));
  return { kind: "table", columns: [...columns], rows: rows.map((row) => ({ cells: cells(row), mark: markOf(row) })) };
}

export function countColumn<Key extends string>(title: string, key: Key): Column<Record<Key, number>> {
  return { title, cell: (row) => formatCount(row[key]) };
}

export function text(line: string): Block {
  return { kind: "text", text: line };
}

export function heading(line: string): Block {
  return { kind: "heading", text: line };
}
