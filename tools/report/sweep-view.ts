import { counted, figure, formatCount, formatError, formatExpectedError } from "../output/format.js";
import { formatSeconds, formatSpeedup } from "../output/format.js";
import { isEstimated } from "../output/run-summary.js";
import type { Column } from "../output/table.js";
import type { SweepReport, SweepRow } from "../sweep/report.js";
import { comparableGroups, isMeasured, paretoFront } from "../sweep/trade-off.js";
import { type Block, heading, table, text } from "./blocks.js";

type Label = (row: SweepRow) => string;

export function sweepView(report: SweepReport): Block[] {
  const groups = comparableGroups(report.rows);
  const titleOf = ([{ conditions }]: SweepRow[]): string =>
    conditions ? `On ${conditions.host}, with --sync ${conditions.sync}` : "On an unknown host";
  return groups.flatMap((group) => [
    ...(groups.length > 1 ? [heading(titleOf(group))] : []),
    ...groupView(group, report),
  ]);
}

function groupView(rows: SweepRow[], report: SweepReport): Block[] {
  const label = labelFor(rows);
  const fullLabel: Label = (row) => `${label(row)} (${row.engine}, ${row.timing})`;
  const front = new Set<SweepRow>(paretoFront(rows));
  const points = rows.filter(isMeasured).map((row) => ({ row, label: fullLabel(row), onFront: front.has(row) }));
  const problems = rows.flatMap((row) => (row.problem ? text(`${fullLabel(row)}: ${row.problem}`) : []));
  const choiceColumns = choiceColumnsFor(rows, label);
  return [
    ...(points.length > 0 ? [{ kind: "plot", points } as const] : []),
    table([...choiceColumns, ...figureColumns(rows, front)], rows, (row) => {
      if (!row.outputMatches) return "problem";
      return front.has(row) ? "front" : undefined;
    }),
    ...describeConditions(rows),
    ...describeBuilds(report),
    ...(report.complete ? [] : [text("Rows are missing, because a sweep ended early.")]),
    ...functionErrors(rows, choiceColumns),
    ...(problems.length > 0 ? [heading("Problems"), ...problems] : []),
    ...recommendation(rows, report, fullLabel),
  ];
}

/** "all" would be ambiguous among merged sweeps over different functions, so it means those of all of them. */
function labelFor(rows: SweepRow[]): Label {
  const everyName = [...new Set(rows.flatMap(({ native }) => native))];
  return ({ native }) => {
    if (native.length === 0) return "none";
    const left = everyName.filter((name) => !native.includes(name));
    if (native.length <= 2 || left.length > 1) return native.join(",");
    return left.length === 0 ? "all" : `all but ${left[0]}`;
  };
}

function choiceColumnsFor(rows: SweepRow[], label: Label): Column<SweepRow>[] {
  const starts = [...new Set(rows.map(({ conditions }) => conditions?.startedAt))];
  const sweepColumn: Column<SweepRow> = {
    title: "sweep",
    cell: (row) => `${starts.indexOf(row.conditions?.startedAt) + 1}`,
  };
  return [
    { title: "native", cell: label, align: "left" },
    { title: "engine", cell: ({ engine }) => engine, align: "left" },
    { title: "timing", cell: ({ timing }) => timing, align: "left" },
    ...(starts.length > 1 ? [sweepColumn] : []),
  ];
}

function figureColumns(rows: SweepRow[], front: ReadonlySet<SweepRow>): Column<SweepRow>[] {
  const ifAny = (
    title: string,
    key: "expectedErrorPercent" | "verifiedCalls",
    format: typeof formatCount,
  ): Column<SweepRow>[] =>
    rows.some((row) => row[key] !== undefined) ? [{ title, cell: (row) => figure(row[key], format) }] : [];
  return [
    { title: "cycles", cell: ({ cycles }) => figure(cycles, formatCount) },
    { title: "error", cell: ({ errorPercent }) => figure(errorPercent, formatError) },
    ...ifAny("expected", "expectedErrorPercent", formatExpectedError),
    ...ifAny("verified", "verifiedCalls", formatCount),
    { title: "compile", cell: ({ compileSeconds }) => figure(compileSeconds, formatSeconds) },
    { title: "host time", cell: ({ hostSeconds }) => figure(hostSeconds, formatSeconds) },
    { title: "speed-up", cell: ({ speedup }) => figure(speedup, formatSpeedup) },
    { title: "output", cell: describeOutput, align: "left" },
    { title: "Pareto", cell: (row) => (front.has(row) ? "*" : ""), align: "left" },
  ];
}

function describeOutput({ cycles, outputMatches }: SweepRow): string {
  if (cycles === null) return "FAILED";
  return outputMatches ? "same" : "DIFFERS";
}

function describeConditions(rows: SweepRow[]): Block[] {
  const sweeps = [...new Map(rows.map(({ conditions }) => [conditions?.startedAt, conditions])).values()];
  return sweeps.flatMap((conditions, index) => {
    if (!conditions) return [];
    const { repeats, host, startedAt } = conditions;
    const times = repeats === 1 ? "from 1 run" : `medians of ${counted(repeats, "run")}`;
    if (sweeps.length === 1) return text(`Times are ${times} on ${host}.`);
    return text(`Sweep ${index + 1}, of ${startedAt}, has its own reference. Times are ${times} on ${host}.`);
  });
}

function describeBuilds({ builds }: SweepReport): Block[] {
  if (builds.length === 0) return [];
  const times = builds.map(({ files, seconds }) => `${files.join(" + ")} in ${formatSeconds(seconds)}`);
  return [text(`Built once before the rows, or found in the cache: ${times.join("; ")}.`)];
}

/** A column for each function. Rows that count their cycles would only add zeros. */
function functionErrors(rows: SweepRow[], choiceColumns: Column<SweepRow>[]): Block[] {
  const inexact = rows.filter(
    ({ functions = [] }) => isEstimated(functions) || functions.some((each) => each.errorPercent),
  );
  if (inexact.length === 0) return [];
  const compared = inexact.flatMap(({ functions }) => functions!.filter(({ errorPercent }) => errorPercent !== null));
  const columns = [...new Set(compared.map(({ name }) => name))].map((title): Column<SweepRow> => ({
    title,
    cell: ({ functions }) => figure(functions!.find(({ name }) => name === title)?.errorPercent, formatError),
  }));
  return [heading("Cycle error of each function"), table([...choiceColumns, ...columns], inexact)];
}

function recommendation(
  group: SweepRow[],
  { rows, maxErrorPercent, recommended = [] }: SweepReport,
  label: Label,
): Block[] {
  if (maxErrorPercent === undefined) return [];
  const title = heading(`Fastest within ${maxErrorPercent}% of the reference's cycles`);
  const best = group.filter(isMeasured).find((row) => recommended.some((index) => rows[index] === row));
  if (!best) return [title, text("No row is within the bound and has the reference's output.")];
  return [
    title,
    text(`${label(best)}: speed-up ${formatSpeedup(best.speedup)}, error ${formatError(best.errorPercent)}`),
    ...(best.command ? [{ kind: "command", text: best.command } as const] : []),
  ];
}
