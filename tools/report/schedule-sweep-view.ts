/** Runs of a task set side by side. */
import type { ScheduleReport } from "../../glue/schedule-api.js";
import { figure, formatCount, formatMeasure, formatNs, formatSeconds, formatShare } from "../output/format.js";
import type { Column } from "../output/table.js";
import { meanUse, type ScheduleRow, type ScheduleSweepReport, total } from "../schedule/report.js";
import { listSettings } from "../sweep/setup.js";
import { groupBy } from "../sweep/trade-off.js";
import { type Block, heading, type Mark, table, text } from "./blocks.js";
import { explainContention, markContended } from "./contention.js";
import { describeMissing } from "./merge-shards.js";
import { differing, settingColumns } from "./row-labels.js";
import { explainNames, shortenNames } from "./short-names.js";

/** With more tasks than this, and than rows, each task gets a line in place of a column. */
const maxTaskColumns = 8;
const maxListedCores = 4;

export function scheduleSweepView(report: ScheduleSweepReport): Block[] {
  const { rows, shards } = report;
  return [
    ...(rows.length > 0 ? scheduleRowsView(rows, shards !== undefined) : []),
    ...describeMissing(report).map(text),
  ];
}

/** The rows of a shard keep the numbers that they have in the whole sweep. */
export function scheduleRowsView(rows: ScheduleRow[], isShard = false): Block[] {
  const numberOf = (row: ScheduleRow): string => String(isShard ? row.number : rows.indexOf(row) + 1);
  const hosts = [...new Set(rows.flatMap(({ conditions }) => conditions?.host ?? []))];
  const hostNumber = ({ conditions }: ScheduleRow): string => String(hosts.indexOf(conditions?.host ?? "") + 1 || "-");
  const choices: Column<ScheduleRow>[] = [
    { title: "row", cell: numberOf },
    ...differing(rows, [{ title: "task set", cell: ({ name }) => name, align: "left" }, ...settingColumns(rows)]),
  ];
  const columns: Column<ScheduleRow>[] = [
    ...choices,
    ...figureColumns(rows),
    ...differing(rows, [{ title: "host", cell: hostNumber }]),
    ...(rows.some(hasFailed) ? [{ title: "outcome", cell: outcomeOf, align: "left" } as const] : []),
  ];
  const shared = listSettings(rows[0].settings).filter((each) =>
    rows.every(({ settings }) => listSettings(settings).includes(each)),
  );
  const problems = groupBy(rows, ({ problem }) => problem).flatMap((alike) => {
    const { problem } = alike[0];
    return problem ? text(`Row${alike.length > 1 ? "s" : ""} ${alike.map(numberOf).join(", ")}: ${problem}`) : [];
  });
  const withReports = rows.filter(({ report }) => report);
  return [
    table(columns, rows, markOf),
    ...(rows.some(hasError) ? [text("The error is the mean over all jobs' responses, against the exact mode.")] : []),
    ...(shared.length > 0 ? [text(`All rows have ${shared.join(", ")}.`)] : []),
    ...hosts.map((host, at) =>
      text(hosts.length > 1 ? `Host ${at + 1} is ${host}.` : `Host times are from 1 run on ${host}.`),
    ),
    ...explainContention(rows),
    ...(withReports.length > 0 ? worstResponses(withReports, choices, numberOf) : []),
    ...(problems.length > 0 ? [heading("Problems"), ...problems] : []),
  ];
}

function worstResponses(
  rows: ScheduleRow[],
  choices: Column<ScheduleRow>[],
  numberOf: (row: ScheduleRow) => string,
): Block[] {
  const names = shortenNames(rows.flatMap(({ report }) => report!.tasks.map(({ name }) => name)));
  const byRow = (): Block => {
    const tasks = [...names].map(([name, title]) => ({ title, cell: (row: ScheduleRow) => worstResponse(row, name) }));
    return table([...choices, ...tasks], rows, markOf);
  };
  const byTask = (): Block =>
    table<string>(
      [
        { title: "task", cell: (name) => names.get(name)!, align: "left" },
        ...rows.map((row) => ({ title: `row ${numberOf(row)}`, cell: (name: string) => worstResponse(row, name) })),
      ],
      [...names.keys()],
    );
  return [
    heading("Worst response of each task"),
    names.size > Math.max(maxTaskColumns, rows.length) ? byTask() : byRow(),
    ...(rows.some(({ report }) => total(report!, "missed") > 0) ? [text("* The task missed a deadline.")] : []),
    ...explainNames(names),
  ];
}

const hasFailed = ({ report }: ScheduleRow): boolean => report?.outcome !== "finished";
const hasError = (row: ScheduleRow): boolean => row.responseErrorPercent !== undefined;
const outcomeOf = ({ report }: ScheduleRow): string =>
  report?.outcome === "finished" ? "finished" : (report?.outcome ?? "failed").toUpperCase();

function markOf(row: ScheduleRow): Mark | undefined {
  return hasFailed(row) || total(row.report!, "missed") > 0 ? "problem" : undefined;
}

function figureColumns(rows: ScheduleRow[]): Column<ScheduleRow>[] {
  const column = (title: string, cell: (report: ScheduleReport) => string): Column<ScheduleRow> => ({
    title,
    cell: ({ report }) => (report ? cell(report) : "-"),
  });
  const error: Column<ScheduleRow> = {
    title: "error",
    cell: (row) => figure(row.responseErrorPercent, (percent) => `${formatMeasure(percent)}%`),
  };
  return [
    column("jobs", (report) => formatCount(total(report, "jobs"))),
    column("missed", (report) => formatCount(total(report, "missed"))),
    column("use", describeUse),
    ...(rows.some(hasError) ? [error] : []),
    { title: "host time", cell: (row) => markContended(row, figure(row.report?.hostSeconds, formatSeconds)) },
  ];
}

function describeUse(report: ScheduleReport): string {
  if (report.cores.length > maxListedCores) return `mean ${formatShare(meanUse(report), 1)}`;
  return report.cores.map(({ use }) => formatShare(use, 1)).join(" / ");
}

function worstResponse({ report }: ScheduleRow, name: string): string {
  const task = report?.tasks.find((each) => each.name === name);
  return `${task?.missed ? "* " : ""}${figure(task?.responseNs.max, formatNs)}`;
}
