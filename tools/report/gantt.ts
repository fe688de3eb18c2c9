/** A stretch of a schedule as SVG: a lane for each core, and below them one for each handler and task. */
import * as Plot from "@observablehq/plot";
import { printable } from "../../glue/inspect.js";
import { formatNs } from "../output/format.js";
import type { Span } from "../schedule/events.js";
import type { GanttJob } from "../schedule/gantt-recorder.js";
import type { GanttBlock } from "./blocks.js";
import { draw, type Figure, legendEntry } from "./figure.js";
import { isLate } from "./gantt-view.js";

const size = { width: 1200, marginRight: 24, marginTop: 8, marginBottom: 44 };
const laneHeight = 30;
const characterWidth = 7.5;
/** In lanes. */
const [groupGap, halfBar] = [0.6, 0.27];
/** Light enough for black names, and none is red, which means a miss. */
// prettier-ignore
const TASK_COLOURS = [
  "#6fb1e4", "#f0b43c", "#5cc49a", "#c9a0dc", "#d6d65c", "#6fd6d6", "#c9a27e", "#9aa5f0", "#a5d67a", "#f2b8d4",
];
const OTHER_COLOURS = { handler: "#7048b6", overhead: "#8c8c8c" };
const RED = "#e02020";
const RELEASE = { symbol: "triangle", r: 2.8, fill: "currentColor" } as const;
const MISS = { symbol: "times", r: 6, stroke: RED, strokeWidth: 2.5 } as const;
const UNITS = Object.entries({ s: 1e9, ms: 1e6, µs: 1e3, ns: 1 });

const CAPTION =
  "A task has one colour in all lanes. The line under a task runs from a job's release to its end, and is red after " +
  "the deadline. Point at a bar or a mark for its times.";

export function drawGantt(block: GanttBlock): Figure {
  const { fromNs, toNs, spans } = block.window;
  const { labels, taskLanes, handlerLanes } = layOut(block);
  const [unit, unitNs] = UNITS.find(([, each]) => toNs - fromNs >= 3 * each) ?? UNITS.at(-1)!;
  const x = (timeNs: number): number => Math.min(Math.max(timeNs, fromNs), toNs) / unitNs;
  const time = (timeNs: number): string => `${timeNs / unitNs} ${unit}`;
  const isInside = (timeNs: number): boolean => timeNs >= fromNs && timeNs <= toNs;
  const marginLeft = 24 + characterWidth * Math.max(...[...labels.values()].map(({ length }) => length));
  const pixelsPerUnit = (size.width - size.marginRight - marginLeft) / (x(toNs) - x(fromNs));
  const widthOf = (span: Span): number => (x(span.endNs) - x(span.startNs)) * pixelsPerUnit;

  const colours = new Map(block.tasks.map((name, at) => [name, TASK_COLOURS[at % TASK_COLOURS.length]]));
  const ownLane = ({ kind, name }: Span): number | undefined =>
    kind === "overhead" ? undefined : (kind === "task" ? taskLanes : handlerLanes).get(name);
  const bars = (laneOf: (span: Span) => number | undefined, className: string): Plot.Markish =>
    Plot.rect(
      // The widest go first, so that they cover no short one.
      spans.filter((span) => laneOf(span) !== undefined).sort((a, b) => widthOf(b) - widthOf(a)),
      {
        x1: (span: Span) => x(span.startNs),
        // A short handler must not vanish. Overheads may: drawn too wide, they would hide the tasks.
        x2: (span: Span) => Math.max(x(span.endNs), x(span.startNs) + Number(span.kind !== "overhead") / pixelsPerUnit),
        y1: (span: Span) => laneOf(span)! - halfBar,
        y2: (span: Span) => laneOf(span)! + halfBar,
        fill: ({ kind, name }: Span) => (kind === "task" ? colours.get(name) : OTHER_COLOURS[kind]),
        title: ({ kind, name, core, startNs, endNs }: Span) =>
          `${printable(name)} (${kind}) on core ${core}\n${time(startNs)} to ${time(endNs)}: ${formatNs(endNs - startNs)}`,
        className,
      },
    );
  const nameOf = ({ name }: Span): string => printable(block.shortNames.get(name) ?? name);
  const named = spans.filter((span) => span.kind === "task" && widthOf(span) > characterWidth * nameOf(span).length);

  const jobs = block.window.jobs.filter(({ task }) => taskLanes.has(task));
  const late = jobs.filter((job) => isLate(job) && job.deadlineNs! <= toNs);
  const underBar = {
    y: ({ task }: GanttJob) => taskLanes.get(task)! + halfBar + 0.1,
    title: ({ task, job, releaseNs, deadlineNs, endNs }: GanttJob) =>
      `${printable(task)}, job ${job}\nreleased at ${time(releaseNs)}` +
      `${deadlineNs === null ? "" : `, due at ${time(deadlineNs)}`}, ended at ${time(endNs)}`,
  };
  const [releaseX, deadlineX, endX] = (["releaseNs", "deadlineNs", "endNs"] as const).map(
    (key) => (job: GanttJob) => x(job[key]!),
  );
  const lastLane = Math.max(...labels.keys());
  const svg = draw({
    ...size,
    marginLeft,
    height: size.marginTop + size.marginBottom + laneHeight * (lastLane + 1.2),
    x: { domain: [x(fromNs), x(toNs)], label: `Time in ${unit}`, grid: true, ticks: 10 },
    y: {
      domain: [lastLane + 0.7, -0.5],
      ticks: [...labels.keys()],
      tickFormat: (lane: number) => labels.get(lane),
      tickSize: 0,
      tickPadding: 10,
      label: null,
    },
    color: { type: "identity" },
    style: { fontSize: "13px" },
    ariaLabel: "Gantt chart",
    marks: [
      Plot.ruleY([...labels.keys()], { strokeOpacity: 0.05, strokeWidth: 2 * halfBar * laneHeight }),
      bars(({ core }) => core, "by-core"),
      bars(ownLane, "by-task"),
      Plot.text(named, {
        x: (span: Span) => (x(span.startNs) + x(span.endNs)) / 2,
        y: "core",
        text: nameOf,
        fill: "black",
        fontSize: 11,
        pointerEvents: "none",
      }),
      Plot.ruleY(jobs, { ...underBar, x1: releaseX, x2: endX, strokeOpacity: 0.55 }),
      Plot.ruleY(late, { ...underBar, x1: deadlineX, x2: endX, stroke: RED, strokeWidth: 2.5 }),
      Plot.dot(
        jobs.filter(({ releaseNs }) => isInside(releaseNs)),
        { ...underBar, ...RELEASE, x: releaseX, dy: 2, className: "releases" },
      ),
      Plot.dot(
        late.filter(({ deadlineNs }) => isInside(deadlineNs!)),
        { ...underBar, ...MISS, x: deadlineX, y: ({ task }: GanttJob) => taskLanes.get(task), className: "misses" },
      ),
    ],
  });
  const others = Object.entries(OTHER_COLOURS)
    .filter(([kind]) => spans.some((span) => span.kind === kind))
    .map(([kind, fill]) => legendEntry(kind, { symbol: "square", r: 7, fill }));
  const legend = [legendEntry("release", RELEASE), legendEntry("missed deadline", MISS), ...others];
  return { svg, legend, caption: CAPTION };
}

/** A lane is known by its height, counted in lanes from the top. A core's is its number. */
function layOut({ coreCount, lanes, shortNames }: GanttBlock): {
  labels: Map<number, string>;
  taskLanes: Map<string, number>;
  handlerLanes: Map<string, number>;
} {
  const labels = new Map(Array.from({ length: coreCount }, (_, core) => [core, `core ${core}`]));
  const place = (names: string[], suffix: string): Map<string, number> =>
    new Map(
      names.map((name) => {
        const lane = labels.size + groupGap;
        labels.set(lane, printable(shortNames.get(name)!) + suffix);
        return [name, lane];
      }),
    );
  return { handlerLanes: place(lanes.handlers, " (handler)"), taskLanes: place(lanes.tasks, ""), labels };
}
