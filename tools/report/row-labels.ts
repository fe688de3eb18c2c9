/** What tells the rows of a sweep apart. */
import type { Column } from "../output/table.js";
import type { SweepRow } from "../sweep/report.js";
import { EXACT_SYNC } from "../sweep/setup.js";

export type Label = (row: SweepRow) => string;

/** "all" would be ambiguous among merged sweeps over different functions, so it means those of all of them. */
export function labelFor(rows: SweepRow[], shorten: (name: string) => string): Label {
  const everyName = [...new Set(rows.flatMap(({ native }) => native))];
  return ({ native }) => {
    if (native.length === 0) return "none";
    const left = everyName.filter((name) => !native.includes(name));
    if (native.length <= 2 || left.length > 1) return native.map(shorten).join(",");
    return left.length === 0 ? "all" : `all but ${shorten(left[0])}`;
  };
}

/** The platform and those of its settings that differ among the rows. */
export function variantColumns(rows: SweepRow[]): Column<SweepRow>[] {
  const platformColumn: Column<SweepRow> = {
    title: "platform",
    cell: ({ platform }) => platform ?? "-",
    align: "left",
  };
  return differing(rows, [platformColumn, ...settingColumns(rows)]);
}

export function settingColumns<Row extends Pick<SweepRow, "settings">>(rows: Row[]): Column<Row>[] {
  const keys = new Set(rows.flatMap(({ settings = {} }) => Object.keys(settings)));
  return [...keys].map((key) => ({
    title: key,
    cell: ({ settings = {} }) => (Object.hasOwn(settings, key) ? settings[key] : "-"),
    align: "left",
  }));
}

export function differing<Row>(rows: Row[], columns: Column<Row>[]): Column<Row>[] {
  return columns.filter(({ cell }) => new Set(rows.map(cell)).size > 1);
}

export function describeVariant(columns: Column<SweepRow>[], row: SweepRow): string[] {
  return columns.map(({ title, cell }) => `${title}=${cell(row)}`);
}

export function syncColumns(rows: SweepRow[]): Column<SweepRow>[] {
  const isShown = rows.some(({ sync }) => sync !== EXACT_SYNC);
  return isShown ? [{ title: "sync", cell: ({ sync }) => sync, align: "left" }] : [];
}

export function choiceColumnsFor(rows: SweepRow[], label: Label): Column<SweepRow>[] {
  const starts = [...new Set(rows.map(({ conditions }) => conditions?.startedAt))];
  const sweepColumn: Column<SweepRow> = {
    title: "sweep",
    cell: (row) => `${starts.indexOf(row.conditions?.startedAt) + 1}`,
  };
  return [
    ...variantColumns(rows),
    { title: "native", cell: label, align: "left" },
    { title: "engine", cell: ({ engine }) => engine, align: "left" },
    { title: "timing", cell: ({ timing }) => timing, align: "left" },
    ...syncColumns(rows),
    ...(starts.length > 1 ? [sweepColumn] : []),
  ];
}
