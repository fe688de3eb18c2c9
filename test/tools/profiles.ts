import type { Profile } from "../../glue/api.js";
import { EXIT, smallImage } from "../support/small-image.js";
import { firmware } from "./tandem.js";

/** Each would act in a page, a spreadsheet, a terminal or a Callgrind file. */
export const AWKWARD_NAMES = ["<script>", "=1+1", '"><b>&amp;', "\x1b[2J\nfn=x", "(1) y"];
/** As people see them. */
export const SHOWN_NAMES = AWKWARD_NAMES.with(3, "\\x1b[2J\\x0afn=x");

const CALLER = ["e52de004 push {lr}", "eb000000 bl the next function", "e49df004 pop {pc}"];

/** Each of these functions calls the next. */
export const awkwardImage = smallImage({
  _start: ["eb000003 bl the next function", ...EXIT],
  ...Object.fromEntries(AWKWARD_NAMES.map((name) => [name, CALLER])),
  leaf: ["e12fff1e bx lr"],
});

/** Plain calls; recursion, tail calls, longjmp and rewritten code; and tasks with interrupts. */
export const PROFILED_RUNS: [string, string[]][] = [
  ["jpeg.thumb", [firmware("jpeg.thumb")]],
  ["control.arm", [firmware("control.arm")]],
  ["rtos.m3", [firmware("rtos.m3"), "--platform", "mps2-an385"]],
];

/** Function `n` has path `n`, whose caller is `parents[n]`, and one cycle. */
export function treeProfile(parents: number[], nameOf = (index: number) => `f${index}`): Profile {
  const totals = parents.map(() => 1);
  for (let index = parents.length - 1; index >= 0; index--) {
    if (parents[index] >= 0) totals[parents[index]] += totals[index];
  }
  const once = { calls: 1, selfCycles: 1 };
  return {
    format: 1,
    kind: "profile",
    image: { name: "tree.elf", sha256: "0".repeat(64) },
    cycles: parents.length,
    instructions: parents.length,
    functions: totals.map((totalCycles, n) => ({
      name: nameOf(n),
      address: 4 * n,
      ...once,
      outermostCalls: 1,
      totalCycles,
    })),
    paths: parents.map((parent, n) => ({ function: n, parent, ...once })),
    arcs: parents.flatMap((caller, callee) => (caller < 0 ? [] : { caller, callee, calls: 1, cycles: totals[callee] })),
    code: parents.map((_, n) => ({ address: 4 * n, function: n, runs: 1, cycles: 1 })),
    stacks: [],
  };
}
