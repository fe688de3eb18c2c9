/** Numbers for people. `Intl` is avoided, because loading it takes longer than a short run. */

export function formatCount(count: number): string {
  return count.toFixed(0).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Such as `1 cycle` or `1,024 cycles`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Three significant digits, or more before the point. */
export function formatMeasure(value: number): string {
  const rounded = Number(value.toPrecision(3));
  if (rounded === 0) return "0";
  if (Math.abs(rounded) < 1e-6) return rounded.toExponential(2);
  if (Math.abs(rounded) >= 100) return formatCount(value);
  return rounded.toFixed(2 - Math.floor(Math.log10(Math.abs(rounded))));
}

export function formatSeconds(seconds: number): string {
  const [value, unit] = scale(seconds * 1e9, ["ns", "µs", "ms", "s"]);
  return `${formatMeasure(value)} ${unit}`;
}

export function formatNs(timeNs: number): string {
  return formatSeconds(timeNs / 1e9);
}

/** With its sign, as an error has. */
export function formatErrorNs(errorNs: number): string {
  return `${errorNs > 0 ? "+" : errorNs < 0 ? "-" : ""}${formatNs(Math.abs(errorNs))}`;
}

export function formatFrequency(frequencyHz: number): string {
  const [value, unit] = scale(frequencyHz, ["Hz", "kHz", "MHz", "GHz"]);
  return `${Number(value.toFixed(9))} ${unit}`;
}

/** Shows 0% and 100% only for none and all. */
export function formatShare(part: number, whole: number): string {
  if (part === 0 || part === whole) return part === 0 ? "0%" : "100%";
  if (whole === 0) return "-";
  const percent = ((100 * part) / whole).toFixed(1);
  if (percent === "0.0") return "<0.1%";
  return percent === "100.0" && part < whole ? ">99.9%" : `${percent}%`;
}

/** Only an exact count shows 0%. */
export function formatError(percent: number): string {
  return `${percent > 0 ? "+" : ""}${formatMeasure(percent)}%`;
}

export function formatSpeedup(speedup: number): string {
  return `${formatMeasure(speedup)}x`;
}

export function formatExpectedError(percent: number): string {
  return `±${formatMeasure(percent)}%`;
}

/** A dash where there is no value. */
export function figure(value: number | null | undefined, format: (value: number) => string): string {
  return value === null || value === undefined ? "-" : format(value);
}

/** Each unit is a thousand times the one before. */
function scale(value: number, units: string[]): [number, string] {
  const steps = units.findLastIndex((_, index) => index === 0 || value >= 1000 ** index);
  return [value / 1000 ** steps, units[steps]];
}
