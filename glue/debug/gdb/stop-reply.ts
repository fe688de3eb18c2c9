import type { Stop } from "../debuggee.js";
import { hexByte } from "./framing.js";

/** GDB's numbers. */
const Signal = { interrupt: 2, trap: 5, abort: 6, badAddress: 11, limit: 24 };
const WATCH_KEYS = { write: "watch", read: "rwatch", access: "awatch" };

/** A thread's number is that of its core, from 1. */
export function threadOf(core: number): string {
  return (core + 1).toString(16);
}

export function stopReply(stop: Stop): string {
  const watch = stop.kind === "watchpoint" ? `${WATCH_KEYS[stop.watchpoint.kind]}:${stop.address.toString(16)};` : "";
  return `T${hexByte(signalOf(stop))}${watch}thread:${threadOf(stop.core)};`;
}

/** Says that the program is gone. */
export function exitReply(stop: Stop & { kind: "end" }): string {
  return stop.report.outcome === "exited" ? `W${hexByte(stop.report.exitCode)}` : `X${hexByte(signalOf(stop))}`;
}

/** Why a program that has not exited cannot go on. */
export function explainEnd({ report: { outcome, fault } }: Stop & { kind: "end" }): string {
  const limit = outcome === "timeout" ? "the timeout is reached" : "the cycle limit is reached";
  return fault ? [fault.core && `${fault.core}: `, fault.message, fault.hint && `; ${fault.hint}`].join("") : limit;
}

function signalOf(stop: Stop): number {
  if (stop.kind !== "end") return stop.kind === "interrupt" ? Signal.interrupt : Signal.trap;
  if (stop.report.outcome === "fault") return stop.isBadAddress ? Signal.badAddress : Signal.abort;
  return stop.report.outcome === "interrupted" ? Signal.interrupt : Signal.limit;
}
