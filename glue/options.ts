/** Checks what the types cannot: callers may be plain JavaScript, and numbers have ranges. */
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type { LoadOptions, PickOptions, RunOptions, TraceOptions } from "./api.js";

const MAX_CLOCK_HZ = 1e12;

export function checkLoadOptions({
  args = [],
  cpu,
  clockHz,
  unmapped,
  ram = [],
  stdin,
  traces = [],
}: LoadOptions): void {
  checkStrings("args", args);
  if (cpu !== undefined && typeof cpu !== "string") throw new InputError("cpu must be a core's name");
  if (stdin !== undefined && stdin !== "inherit") checkBytes("stdin", stdin);
  if (!Array.isArray(ram)) throw new InputError("ram must be an array of addresses");
  if (clockHz !== undefined) checkInteger("the clock in Hz", clockHz, 1, MAX_CLOCK_HZ);
  if (unmapped !== undefined) checkChoice("unmapped", unmapped, ["stop", "abort", "zero"]);
  for (const address of ram) checkAddress(address);
  if (!Array.isArray(traces)) throw new InputError("traces must be an array");
  traces.forEach(checkTrace);
}

function checkTrace(trace: TraceOptions): void {
  if (typeof trace?.write !== "function") throw new InputError("a trace needs a function `write`");
  const { format, functions = [], fromCycles = 0, untilCycles = Infinity } = trace;
  checkChoice("a trace's format", format, ["instructions", "perfetto", "vcd"]);
  checkStrings("functions", functions);
  checkInteger("fromCycles", fromCycles, 0, Number.MAX_SAFE_INTEGER);
  if (untilCycles !== Infinity) checkInteger("untilCycles", untilCycles, fromCycles + 1, Number.MAX_SAFE_INTEGER);
}

export function checkPickOptions({ native = [], impl = [], cflags = [], timing = [] }: PickOptions): void {
  if (typeof native !== "string") checkStrings("native", native);
  checkStrings("impl", impl);
  checkStrings("cflags", cflags);
  checkStrings("timing", timing);
}

export function checkRunOptions({ maxCycles, timeoutSeconds }: RunOptions): void {
  if (maxCycles !== undefined && maxCycles !== Infinity)
    checkInteger("maxCycles", maxCycles, 0, Number.MAX_SAFE_INTEGER);
  if (timeoutSeconds !== undefined && !(timeoutSeconds >= 0)) {
    throw new InputError(`timeoutSeconds must be zero or more, not ${timeoutSeconds}`);
  }
}

export function checkBytes(name: string, value: unknown): void {
  if (!(value instanceof Uint8Array)) throw new InputError(`${name} must be a Uint8Array`);
}

export function checkStrings(name: string, value: unknown): void {
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return;
  throw new InputError(`${name} must be an array of strings`);
}

export function checkAddress(address: number): void {
  checkInteger("an address", address, 0, 2 ** 32 - 1);
}

export function checkInteger(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new InputError(printable(`${name} must be a whole number from ${least} to ${most}, not ${value}`));
}

export function checkChoice(name: string, value: string, choices: string[]): void {
  if (!choices.includes(value))
    throw new InputError(printable(`${name} must be ${choices.join(" or ")}, not "${value}"`));
}
