/** Reads what `--jobs` and `--parallel` take. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import type { ParallelOptions } from "../api.js";
import { checkInteger } from "../options.js";
import { parsePs } from "../units.js";

const MAX_JOBS = 256;
const DEFAULT_QUANTUM = "100us";

/** How far a thread may work ahead of the others. No scheme changes a result. */
export type Scheme = { kind: "atga+" | "dynamic" } | { kind: "static"; quantumPs: number };

export function readParallelOptions({ jobs = 1, parallel = "atga+" }: ParallelOptions): {
  jobs: number;
  scheme: Scheme;
} {
  checkInteger("jobs", jobs, 1, MAX_JOBS);
  if (parallel === "atga+" || parallel === "dynamic") return { jobs, scheme: { kind: parallel } };
  const [isStatic, quantum = DEFAULT_QUANTUM] = /^static(?::(.*))?$/s.exec(String(parallel)) ?? [];
  if (!isStatic) throw new InputError(printable(`parallel must be atga+, dynamic or static[:TIME], not "${parallel}"`));
  const quantumPs = parsePs(quantum);
  if (quantumPs <= 0) throw new InputError("a static quantum must be above zero");
  return { jobs, scheme: { kind: "static", quantumPs } };
}

/** The warning for a model that cannot be split. */
export function oneThreadBecause(reason: string): string {
  return printable(`this runs on one thread, as ${reason}`);
}
