/** Speed-up against cycle error, as SVG. */
import * as Plot from "@observablehq/plot";
import { printable } from "../../glue/inspect.js";
import { formatError, formatErrorNs, formatSpeedup } from "../output/format.js";
import type { PlotBlock, PlotPoint } from "./blocks.js";
import { draw, type Figure, legendEntry } from "./figure.js";

const size = { width: 1000, height: 480, marginLeft: 56, marginRight: 24, marginTop: 36, marginBottom: 48 };
/** Okabe and Ito's, which stay apart for colour-blind readers. */
const COLOURS = ["#7f7f7f", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
const SYMBOLS = ["circle", "square", "triangle", "diamond", "star", "wye", "cross"] as const;
/** Keeps lines out of text. */
const HALO = { fill: "currentColor", stroke: "var(--plot-background)" };
const ringRadius = 9;
const lineHeight = 16;
/** Errors further below the largest than this many decades share the linear stretch next to zero. */
const maxDecades = 7;
const maxLabelLength = 48;

const CAPTION =
  "Up and to the left is better. No row with the right output is both faster and more exact than one on the " +
  "Pareto front. Point at a mark for its row.";

const errorOf = ({ row }: PlotPoint): number => Math.abs(row.errorPercent);
const speedupOf = ({ row }: PlotPoint): number => row.speedup;
const seriesOf = ({ series }: PlotPoint): string => series;

export function drawPlot({ points, joinsFront, maxErrorPercent }: PlotBlock): Figure {
  const series = [...new Set(points.map(seriesOf))];
  const styleOf = (name: string): Plot.DotOptions => {
    const index = series.indexOf(name);
    return {
      fill: COLOURS[index % COLOURS.length],
      symbol: SYMBOLS[(index + Math.floor(index / COLOURS.length)) % SYMBOLS.length],
      r: 4.5,
      fillOpacity: 0.85,
    };
  };
  const ring = { r: ringRadius, stroke: "currentColor", strokeWidth: 1.3 };
  const cross = { r: 7, symbol: "times", stroke: "#d62728", strokeWidth: 2 } as const;

  const at = { x: errorOf, y: speedupOf };
  const front = points.filter(({ onFront }) => onFront).sort((a, b) => speedupOf(a) - speedupOf(b));
  const wrong = points.filter(({ row }) => !row.outputMatches);
  const bounds = maxErrorPercent ? [maxErrorPercent] : [];
  const [x, y] = [errorScale([...points.map(errorOf), ...bounds]), speedupScale(points.map(speedupOf))];
  const allExact = points.every((point) => errorOf(point) === 0);
  const svg = draw({
    ...size,
    x,
    y,
    style: { fontSize: "13px" },
    ariaLabel: "Speed-up against cycle error",
    marks: [
      Plot.ruleY([1], { strokeOpacity: 0.35 }),
      Plot.ruleX(bounds, { strokeDasharray: "2 3", className: "bound" }),
      Plot.text(bounds, { x: (bound) => bound, text: (bound) => `at most ${bound}%`, frameAnchor: "top", dy: -16 }),
      Plot.line(joinsFront ? front : [], {
        ...at,
        curve: "step-after",
        strokeDasharray: "5 4",
        className: "front-line",
      }),
      Plot.dot(front, { ...at, ...ring, className: "front" }),
      Plot.dot(wrong, { ...at, ...cross, className: "wrong" }),
      // The reference is first, and must not be covered.
      ...series.toReversed().map((name) =>
        Plot.dot(
          points.filter((point) => seriesOf(point) === name),
          { ...at, ...styleOf(name), title: describe, className: "points" },
        ),
      ),
      ...(allExact ? labelsBeside([...front, ...points], y) : labels(front, x, y)),
    ],
  });

  const legend = [...series.map((name) => legendEntry(name, styleOf(name))), legendEntry("Pareto front", ring)];
  if (wrong.length > 0) legend.push(legendEntry("output differs", cross));
  return { svg, legend, caption: CAPTION };
}

/** Logarithmic, but linear next to zero, where the exact rows are. */
function errorScale(errors: number[]): Plot.ScaleOptions {
  const exponents = errors.filter((error) => error > 0).map(Math.log10);
  const top = exponents.length > 0 ? Math.ceil(Math.max(...exponents)) : 0;
  const bottom = Math.max(Math.floor(Math.min(top - 2, ...exponents)), top - maxDecades);
  const decades = Array.from({ length: top - bottom + 1 }, (_, step) => Number(`1e${bottom + step}`));
  return {
    type: "symlog",
    constant: decades[0] / 4,
    domain: [0, decades.at(-1)!],
    ticks: [0, ...decades],
    tickFormat: (percent: number) => `${percent}%`,
    label: "Cycle error, either way",
    inset: 24,
    grid: true,
  };
}

function speedupScale(speedups: number[]): Plot.ScaleOptions {
  const [least, most] = [Math.min(1, ...speedups) / 1.15, Math.max(2, ...speedups) * 1.3];
  const steps = most / least > 12 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks: number[] = [];
  for (let exponent = Math.floor(Math.log10(least)); exponent <= Math.min(Math.log10(most), 300); exponent++) {
    ticks.push(...steps.map((step) => Number(`${step}e${exponent}`)).filter((tick) => tick >= least && tick <= most));
  }
  return {
    type: "log",
    domain: [least, most],
    ticks,
    tickFormat: (tick: number) => `${tick}x`,
    label: "Speed-up",
    grid: true,
  };
}

/** Nothing with the right output lies above the front, so names go there. One that would cover another is left out. */
function labels(front: PlotPoint[], x: Plot.ScaleOptions, y: Plot.ScaleOptions): Plot.Markish[] {
  const toX = Plot.scale({ x: { ...x, range: [size.marginLeft, size.width - size.marginRight] } }).apply;
  const toY = pixelsFromTop(y);
  const placed: { left: number; right: number; top: number }[] = [];
  return front.toReversed().flatMap((point) => {
    const full = printable(point.label);
    const text = full.length > maxLabelLength ? `${full.slice(0, maxLabelLength - 1)}…` : full;
    const [centre, top, width] = [toX(errorOf(point)), toY(speedupOf(point)), 7 * text.length];
    const toLeft = centre - width > size.marginLeft;
    const box = { left: toLeft ? centre - width : centre, right: toLeft ? centre : centre + width, top };
    if (
      placed.some((other) => Math.abs(other.top - top) < lineHeight && other.left < box.right && box.left < other.right)
    )
      return [];
    placed.push(box);
    const place = { x: errorOf, y: speedupOf, dx: toLeft ? ringRadius : -ringRadius, dy: -2 * ringRadius };
    return Plot.text([point], { ...place, ...HALO, text: () => text, textAnchor: toLeft ? "end" : "start" });
  });
}

/** Exact rows stand in one column, which leaves room to name each. Of two that are too close, the first is named. */
function labelsBeside(points: PlotPoint[], y: Plot.ScaleOptions): Plot.Markish[] {
  const toY = pixelsFromTop(y);
  const named: PlotPoint[] = [];
  for (const point of points) {
    if (named.every((other) => Math.abs(toY(speedupOf(other)) - toY(speedupOf(point))) >= lineHeight))
      named.push(point);
  }
  const place = { x: errorOf, y: speedupOf, dx: 2 * ringRadius, textAnchor: "start" } as const;
  return [Plot.text(named, { ...place, ...HALO, text: ({ label }) => printable(label), className: "names" })];
}

function pixelsFromTop(y: Plot.ScaleOptions): (speedup: number) => number {
  return Plot.scale({ y: { ...y, range: [size.height - size.marginBottom, size.marginTop] } }).apply;
}

function describe({ row, label }: PlotPoint): string {
  const figures = `speed-up ${formatSpeedup(row.speedup)}, error ${formatError(row.errorPercent)}`;
  const latency = row.latencyErrorNs === undefined ? [] : [`latency error ${formatErrorNs(row.latencyErrorNs)}`];
  return [label, figures, ...latency, ...(row.problem ? [row.problem] : [])].map(printable).join("\n");
}
