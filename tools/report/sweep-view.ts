import { counted, figure, formatCount, formatError, formatExpectedError } from "../output/format.js";
import { formatErrorNs, formatNs, formatSeconds, formatSpeedup } from "../output/format.js";
import type { Column } from "../output/table.js";
import { isReference, type SweepReport, type SweepRow } from "../sweep/report.js";
import { OWN_PROFILE } from "../sweep/setup.js";
import { comparableGroups, groupBy, isMeasured, paretoFront } from "../sweep/trade-off.js";
import { type Block, heading, type Medium, table, text } from "./blocks.js";
import { explainContention, markContended } from "./contention.js";
import { functionErrors } from "./function-errors.js";
import { describeMissing } from "./merge-shards.js";
import { choiceColumnsFor, describeVariant, type Label, labelFor, syncColumns, variantColumns } from "./row-labels.js";
import { explainNames, shortenNames } from "./short-names.js";

const shortRunSeconds = 0.5;

export function sweepView(report: SweepReport, medium: Medium): Block[] {
  if (report.rows.length === 0) return describeMissing(report).map(text);
  const groups = groupBy(report.rows, ({ conditions }) => conditions?.host);
  const titleOf = ([{ conditions }]: SweepRow[]): string =>
    conditions ? `On ${conditions.host}` : "On an unknown host";
  return groups.flatMap((group) => [
    ...(groups.length > 1 ? [heading(titleOf(group))] : []),
    ...groupView(group, report, medium),
  ]);
}

function groupView(rows: SweepRow[], report: SweepReport, medium: Medium): Block[] {
  const shortNames = shortenNames(
    rows.flatMap(({ native, functions = [] }) => [...native, ...functions.map(({ name }) => name)]),
  );
  const shorten = (name: string): string => shortNames.get(name)!;
  const label = labelFor(rows, shorten);
  const [variant, sync] = [variantColumns(rows), syncColumns(rows)];
  const series: Label = (row) => [row.engine, row.timing, ...sync.map(({ cell }) => cell(row))].join(", ");
  const fullLabel: Label = (row) => `${label(row)} (${[series(row), ...describeVariant(variant, row)].join(", ")})`;
  const variants = comparableGroups(rows);
  const front = new Set<SweepRow>(variants.flatMap(paretoFront));
  const points = rows
    .filter(isMeasured)
    .map((row) => ({ row, label: fullLabel(row), series: series(row), onFront: front.has(row) }));
  const plot = {
    kind: "plot",
    points,
    joinsFront: variants.length === 1,
    maxErrorPercent: report.maxErrorPercent,
  } as const;
  const problems = rows.flatMap((row) => (row.problem ? text(`${fullLabel(row)}: ${row.problem}`) : []));
  const choiceColumns = choiceColumnsFor(rows, label);
  const errors = functionErrors(rows, choiceColumns, shorten);
  const advice = recommendation(variants, report, fullLabel);
  // The eye starts at the top of a page, but at the bottom of a terminal.
  return [
    ...(points.length > 0 ? [plot] : []),
    ...(medium === "page" ? [...advice, heading("Rows")] : []),
    table([...choiceColumns, ...figureColumns(rows, front)], rows, (row) => {
      if (!row.outputMatches) return "problem";
      return front.has(row) ? "front" : undefined;
    }),
    ...explainShortNames(shortNames, rows, errors),
    ...(variants.length > 1 ? [text("Each variant of the platform has its own reference and Pareto front.")] : []),
    ...describePlatform(rows),
    ...describeConditions(rows),
    ...explainContention(rows),
    ...describeBuilds(report),
    ...caveats(rows),
    ...describeMissing(report).map(text),
    ...errors,
    ...(problems.length > 0 ? [heading("Problems"), ...problems] : []),
    ...(medium === "terminal" ? advice : []),
  ];
}

function figureColumns(rows: SweepRow[], front: ReadonlySet<SweepRow>): Column<SweepRow>[] {
  const ifAny = (
    title: string,
    key: "expectedErrorPercent" | "verifiedCalls" | "latencyErrorNs",
    format: typeof formatCount,
  ): Column<SweepRow>[] =>
    rows.some((row) => row[key] !== undefined) ? [{ title, cell: (row) => figure(row[key], format) }] : [];
  const latency: Column<SweepRow> = { title: "latency", cell: ({ latencyNs }) => figure(latencyNs?.mean, formatNs) };
  return [
    { title: "cycles", cell: ({ cycles }) => figure(cycles, formatCount) },
    { title: "error", cell: ({ errorPercent }) => figure(errorPercent, formatError) },
    ...ifAny("expected", "expectedErrorPercent", formatExpectedError),
    ...(rows.some(({ latencyNs }) => latencyNs) ? [latency] : []),
    ...ifAny("latency error", "latencyErrorNs", formatErrorNs),
    ...ifAny("verified", "verifiedCalls", formatCount),
    { title: "compile", cell: (row) => markContended(row, figure(row.compileSeconds, formatSeconds)) },
    { title: "host time", cell: (row) => markContended(row, figure(row.hostSeconds, formatSeconds)) },
    { title: "speed-up", cell: (row) => markContended(row, figure(row.speedup, formatSpeedup)) },
    { title: "output", cell: describeOutput, align: "left" },
    { title: "Pareto", cell: (row) => (front.has(row) ? "*" : ""), align: "left" },
  ];
}

/** A clone's name appears only if it heads a column of errors. */
function explainShortNames(shortNames: Map<string, string>, rows: SweepRow[], errors: Block[]): Block[] {
  const chosen = new Set(rows.flatMap(({ native }) => native));
  const titles = errors.flatMap((block) => (block.kind === "table" ? block.columns.map(({ title }) => title) : []));
  return explainNames([...shortNames].filter(([name, short]) => chosen.has(name) || titles.includes(short)));
}

function describeOutput({ cycles, outputMatches }: SweepRow): string {
  if (cycles === null) return "FAILED";
  return outputMatches ? "same" : "DIFFERS";
}

/** The table shows only what differs among the rows. */
function describePlatform(rows: SweepRow[]): Block[] {
  const [platform, ...others] = new Set(rows.map((row) => row.platform));
  const latency = "Latency is the mean wait of an interrupt. The Pareto front weighs only the error in cycles.";
  return [
    ...(platform !== undefined && others.length === 0 ? [text(`The platform is ${platform}.`)] : []),
    ...(rows.some(({ latencyNs }) => latencyNs) ? [text(latency)] : []),
  ];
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

/** What a reader could otherwise take the wrong way. */
function caveats(rows: SweepRow[]): Block[] {
  const isShort = rows.some((row) => isReference(row) && row.hostSeconds && row.hostSeconds < shortRunSeconds);
  const profiled = rows.some(({ timing }) => timing.split("+").includes(OWN_PROFILE));
  return [
    ...(isShort
      ? [text("The run is so short that warm-up and noise weigh on the speed-ups; try a larger input.")]
      : []),
    ...(profiled
      ? [text('The "profile" timing was measured on this very input, so expect more error on others.')]
      : []),
  ];
}

function recommendation(
  groups: SweepRow[][],
  { rows, maxErrorPercent, recommended = [] }: SweepReport,
  label: Label,
): Block[] {
  if (maxErrorPercent === undefined) return [];
  const title = heading(`Fastest within ${maxErrorPercent}% of the reference's cycles`);
  const advise = (group: SweepRow[]): Block[] => {
    const best = group.filter(isMeasured).find((row) => recommended.some((index) => rows[index] === row));
    if (!best) return [text("No row is within the bound and has the reference's output.")];
    const latency = best.latencyErrorNs ? `, latency error ${formatErrorNs(best.latencyErrorNs)}` : "";
    return [
      text(
        `${label(best)}: speed-up ${markContended(best, formatSpeedup(best.speedup))}, error ${formatError(best.errorPercent)}${latency}`,
      ),
      ...(best.command ? [{ kind: "command", text: best.command } as const] : []),
    ];
  };
  return [title, ...groups.flatMap(advise)];
}
