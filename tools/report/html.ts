/** One page with no script and nothing to fetch. */
import { joinWords } from "../sweep/command-line.js";
import type { Block, TableBlock } from "./blocks.js";
import type { Figure } from "./figure.js";
import { FLAME_STYLE, renderFlameGraph } from "./flame.js";
import { drawGantt } from "./gantt.js";
import { escape } from "./markup.js";
import { drawPlot } from "./plot.js";
import { isOfImage, profilesIn, type Report, reportsIn, type Saved } from "./saved.js";
import { viewOf } from "./view.js";

const STYLE = `
:root { color-scheme: light dark; --faint: #8882; --soft: color-mix(in srgb, CanvasText 65%, Canvas); }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1200px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; margin: 0; }
h2 { font-size: 1.15rem; margin: 2rem 0 0.5rem; }
h1, p, li { overflow-wrap: anywhere; }
p { margin: 0.4rem 0; }
main > .scroll:first-child { margin-top: 1.5rem; }
header p, figcaption { color: var(--soft); }
figure { margin: 1.5rem 0; }
figure:has(> svg) { overflow-x: auto; }
figure > svg { width: 100%; min-width: 720px; height: auto; --plot-background: Canvas; }
figure ul { display: flex; flex-wrap: wrap; gap: 0.2rem 1.2rem; list-style: none; margin: 0.5rem 0; padding: 0; }
figure li { display: flex; align-items: center; gap: 0.2rem; }
figcaption, figure li, table { font-size: 0.875rem; }
.scroll { overflow-x: auto; margin-bottom: 0.6rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.5rem; text-align: right; white-space: nowrap; border-bottom: 1px solid var(--faint); }
th { border-bottom: 2px solid #8886; white-space: normal; vertical-align: bottom; }
.left { text-align: left; }
td.left:first-child, td.left:last-child { white-space: normal; overflow-wrap: break-word; }
td.left:first-child { max-width: 40vw; }
tbody tr:hover { background: var(--faint); }
tr.front { background: #0072b222; font-weight: 600; }
.problem { background: #d6272822; }
p.problem { padding: 0.4rem 0.7rem; }
pre { background: var(--faint); padding: 0.7rem 1rem; white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
`;

export function renderHtml(saved: Saved): string {
  const reports = reportsIn(saved);
  const ofImages = reports.filter(isOfImage);
  const { image, args } = ofImages.find((report) => report.image) ?? ofImages.at(0) ?? {};
  const subjects = [...new Set([...(image ? [image.name] : []), ...reports.flatMap(taskSetsOf)])].join(", ");
  const kind = saved.kind === "collection" ? "results" : saved.kind.replace("-", " ");
  const title = escape(`Tandem ${kind}${subjects && `: ${subjects}`}`);
  const facts = [
    ...(image ? [`Build ${image.sha256.slice(0, 12)}`] : []),
    ...(args?.length ? [`arguments ${joinWords(args)}`] : []),
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}${profilesIn(saved).length > 0 ? FLAME_STYLE : ""}</style>
</head>
<body>
<header><h1>${title}</h1><p>${escape(facts.join("; "))}</p></header>
<main>
${viewOf(saved, "page").map(renderBlock).join("\n")}
</main>
</body>
</html>
`;
}

function taskSetsOf(report: Report): string[] {
  if (report.kind === "schedule-sweep") return report.rows.map(({ name }) => name);
  return report.kind === "schedule" ? [report.name] : [];
}

function renderBlock(block: Block): string {
  if (block.kind === "table") return renderTable(block);
  if (block.kind === "plot") return renderFigure(drawPlot(block));
  if (block.kind === "gantt") return renderFigure(drawGantt(block));
  if (block.kind === "flame") return renderFlameGraph(block.profile);
  if (block.kind === "warning") return `<p class="problem">${escape(block.text)}</p>`;
  const tag = { heading: "h2", text: "p", command: "pre" }[block.kind];
  return `<${tag}>${escape(block.text)}</${tag}>`;
}

function renderFigure({ svg, legend, caption }: Figure): string {
  const entries = legend.map((entry) => `<li>${entry.svg}${escape(entry.text)}</li>`).join("");
  return `<figure>${svg}<ul>${entries}</ul><figcaption>${escape(caption)}</figcaption></figure>`;
}

function renderTable({ columns, rows }: TableBlock): string {
  // A list of names may wrap after a comma.
  const breakable = (text: string, at: number): string =>
    columns[at].align ? escape(text).replaceAll(",", ",<wbr>") : escape(text);
  const cells = (tag: string, texts: string[]): string =>
    texts.map((text, at) => `<${tag}${classOf(columns[at].align)}>${breakable(text, at)}</${tag}>`).join("");
  const titles = columns.map(({ title }) => title);
  const body = rows.map((row) => `<tr${classOf(row.mark)}>${cells("td", row.cells)}</tr>`).join("\n");
  return `<div class="scroll"><table><thead><tr>${cells("th", titles)}</tr></thead><tbody>\n${body}\n</tbody></table></div>`;
}

function classOf(name: string | undefined): string {
  return name ? ` class="${name}"` : "";
}
