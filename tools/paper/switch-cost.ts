/** What it costs to go into an equivalent and back, from a loop around a function that adds two numbers. */
import { formatCount, formatMeasure, formatSeconds } from "../output/format.js";
import { projectFile } from "../study/command.js";
import { markdownTable } from "../study/markdown.js";
import { interpreted, type Study } from "./study.js";
import { timeTrials } from "../study/trial.js";

const CALLS = { full: 10e6, small: 200e3 };
/** `add` takes 4 cycles on the ARM7TDMI. */
const TIMINGS = ["fixed:4", "fitted"];
const CALLERS = [
  { caller: "Interpreted", native: ["add"] },
  { caller: "Translated", native: undefined },
];

export async function switchCost(study: Study): Promise<string[]> {
  const calls = study.settings.small ? CALLS.small : CALLS.full;
  const workload = study.workload("calls", "arm", [String(calls)]);
  const impl = [projectFile("firmware/calls/equivalents.ts")];
  const cases = CALLERS.flatMap((caller) => TIMINGS.map((timing) => ({ ...caller, timing })));
  const trials = cases.map(({ native, timing }) => ({ ...workload, pick: { native, impl, timing: [timing] } }));
  const [reference, ...results] = await timeTrials([interpreted(workload), ...trials], study.settings.runs);
  const instructionSeconds = reference.hostSeconds / reference.instructions;
  const rows = results.map((result, index) => {
    const loopSeconds = (result.instructions - result.nativeInstructions) * instructionSeconds;
    const switchSeconds = (result.hostSeconds - loopSeconds) / calls;
    return {
      Caller: cases[index].caller,
      Timing: `\`${cases[index].timing}\``,
      "A switch and back": formatSeconds(switchSeconds),
      "In interpreted instructions": formatMeasure(switchSeconds / instructionSeconds),
      Output: study.compare([result, reference]),
    };
  });
  return [
    ...markdownTable(rows),
    "",
    `Over ${formatCount(calls)} calls. An interpreted instruction of this loop takes ${formatSeconds(instructionSeconds)}.`,
  ];
}
