/** What each row of the table of targets is made from. */
import { formatCount, formatMeasure, formatSpeedup } from "../output/format.js";
import type { Row } from "../study/markdown.js";
import type { Bench } from "./measure.js";

export interface Finding {
  measured: string;
  met: boolean;
  details: Row[];
}

export interface Target {
  work: string;
  target: string;
  /** Throws `Missing` if an input or a peer is. */
  measure(bench: Bench): Finding;
}

export function formatSpeed(ratio: number): string {
  return ratio < 0.2 ? `1/${formatMeasure(1 / ratio)}` : formatSpeedup(ratio);
}

export function formatMegabytes(bytes: number): string {
  return `${formatCount(bytes / 1e6)} MB`;
}
