/** A comparison for people: in a terminal, or as a comment on a pull request. */
import type { Comparison, CycleChange, FunctionChange } from "../../glue/budget-api.js";
import { printable } from "../../glue/inspect.js";
import { counted, formatCount, formatError } from "../output/format.js";
import type { Column } from "../output/table.js";
import { table, text } from "../report/blocks.js";
import { renderBlocks } from "../report/terminal.js";

/** A function, or the whole run. */
type Row = CycleChange & Partial<FunctionChange>;

const WHOLE_RUN = "(whole run)";

export function renderComparison(comparison: Comparison, maxFunctions: number): string[] {
  const { rows, rest } = chooseRows(comparison, maxFunctions);
  const columns = columnsOf(comparison, ({ name }) => name ?? WHOLE_RUN);
  const verdict = comparison.passed ? [`passed: ${describeRun(comparison.run)}`] : [];
  return renderBlocks([table(columns, rows), ...[...rest, ...findingsOf(comparison), ...verdict].map(text)]);
}

export function renderMarkdown(comparison: Comparison, maxFunctions: number): string[] {
  const { rows, rest } = chooseRows(comparison, maxFunctions);
  const columns = columnsOf(comparison, ({ name }) => (name === undefined ? WHOLE_RUN : code(name)));
  const findings = findingsOf(comparison);
  return [
    `### Cycles of ${code(comparison.current.name)}: ${comparison.passed ? "passed" : "FAILED"}`,
    "",
    // These quote names and arguments. Each is one line that starts with our own word, so none can close the block.
    ...(findings.length > 0 ? ["```text", ...findings, "```", ""] : []),
    ...[
      columns.map(({ title }) => title),
      columns.map(({ align }) => (align ? "---" : "---:")),
      ...rows.map((row) => columns.map(({ cell }) => cell(row))),
    ].map((cells) => `| ${cells.join(" | ")} |`),
    ...rest.flatMap((line) => ["", line]),
  ];
}

/** A function that fails is always shown; one that has not changed, never. */
function chooseRows({ run, functions }: Comparison, maxFunctions: number): { rows: Row[]; rest: string[] } {
  const changed = functions.filter((each) => each.presence || each.currentCycles !== each.baselineCycles);
  const shown = changed.filter(({ exceeded }, index) => exceeded || index < maxFunctions);
  const [hidden, same] = [changed.length - shown.length, functions.length - changed.length];
  const rest = [
    ...(hidden > 0 ? [`${counted(hidden, "more function")} changed; see --top`] : []),
    ...(same > 0 ? [`${counted(same, "function")} did not change`] : []),
  ];
  return { rows: [run, ...shown], rest };
}

function columnsOf({ measure }: Comparison, nameOf: (row: Row) => string): Column<Row>[] {
  return [
    { title: "baseline", cell: ({ baselineCycles }) => formatCount(baselineCycles) },
    { title: "current", cell: ({ currentCycles }) => formatCount(currentCycles) },
    { title: "change", cell: (row) => signed(row.currentCycles - row.baselineCycles) },
    { title: "percent", cell: (row) => row.presence ?? percentOf(row) },
    { title: "calls", cell: describeCalls },
    {
      title: "threshold",
      cell: ({ threshold = "-" }) => (/^\d+$/.test(threshold) ? formatCount(+threshold) : threshold),
    },
    { title: "result", cell: ({ threshold, exceeded }) => (exceeded ? "OVER" : threshold ? "ok" : "-"), align: "left" },
    { title: `${measure} cycles of`, cell: nameOf, align: "left" },
  ];
}

function findingsOf({ failures, warnings }: Comparison): string[] {
  return [...warnings.map((line) => `warning: ${line}`), ...failures.map((line) => `failed: ${line}`)];
}

function describeRun(run: CycleChange): string {
  const change = run.currentCycles === run.baselineCycles ? "as in" : `${percentOf(run)} against`;
  return `${counted(run.currentCycles, "cycle")}, ${change} the baseline`;
}

function describeCalls({ baselineCalls, currentCalls }: Row): string {
  if (baselineCalls === undefined || currentCalls === undefined) return "-";
  return [...new Set([baselineCalls, currentCalls])].map(formatCount).join(" to ");
}

function percentOf({ baselineCycles, currentCycles }: CycleChange): string {
  return baselineCycles === 0 ? "-" : formatError((100 * (currentCycles - baselineCycles)) / baselineCycles);
}

function signed(count: number): string {
  return `${count > 0 ? "+" : ""}${formatCount(count)}`;
}

/** Backticks read better unrendered, but cannot hold a backtick, nor in a table a bar. */
function code(name: string): string {
  const shown = printable(name);
  if (/^[^`|]+$/.test(shown)) return `\`${shown}\``;
  return `<code>${shown.replace(/[^\p{L}\p{N} ]/gu, (character) => `&#${character.codePointAt(0)};`)}</code>`;
}
