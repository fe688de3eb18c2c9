/** All stages native, on inputs that are large enough to hide start-up. */
import { APPLICATIONS, KINDS } from "../../firmware/inputs/applications.js";
import { formatCount, formatMeasure, formatSeconds } from "../output/format.js";
import { formatError, markdownTable, type Row } from "../study/markdown.js";
import {
  type ApplicationName,
  equivalents,
  inLockstep,
  interpreted,
  LANGUAGES,
  type Study,
  translated,
  type Workload,
} from "./study.js";
import { OUTPUT_FILE, type Result, runTrial, timeTrials } from "../study/trial.js";

/** How often each input repeats, for about two billion cycles. */
const REPEATS = { image: 18, yuv: 13, jpeg: 500 };
const CLIP_FRAMES = 21;
/** The baselines would take minutes over the whole, so they stop at these counts. */
const BASELINE_CYCLES = { lockstep: 30e6, interpreter: 150e6 };
const SMALL_DIVISOR = 30;

export async function speed(study: Study): Promise<string[]> {
  const rows: Row[] = [];
  for (const name of study.settings.applications) rows.push(...(await rowsOf(study, name)));
  const [lockstepCycles, interpreterCycles] = Object.values(BASELINE_CYCLES).map((cycles) => shrink(study, cycles));
  return [
    ...markdownTable(rows),
    "",
    `Lockstep is timed over the first ${formatCount(lockstepCycles)} cycles and the plain interpreter over the first`,
    `${formatCount(interpreterCycles)}; both times are scaled by cycles. The translated run is the reference here.`,
  ];
}

async function rowsOf(study: Study, name: ApplicationName): Promise<Row[]> {
  const { languages, runs } = study.settings;
  const workload = largeWorkload(study, name);
  const lockstep = await runTrial({ ...inLockstep(workload), maxCycles: shrink(study, BASELINE_CYCLES.lockstep) });
  const picks = [translated(name), ...languages.map((language) => equivalents(name, language, "fitted"))];
  const [interpreter, ...results] = await timeTrials(
    [
      { ...interpreted(workload), maxCycles: shrink(study, BASELINE_CYCLES.interpreter) },
      ...picks.map((pick) => ({ ...workload, pick })),
    ],
    runs,
  );
  const [reference] = results;
  const titles = ["Translated", ...languages.map((language) => LANGUAGES[language].title)];
  return results.map((result, index) => {
    const against = ({ hostSeconds, cycles }: Result): string =>
      formatMeasure((hostSeconds * reference.cycles) / cycles / result.hostSeconds);
    return {
      Image: `\`${name}.arm\``,
      Stages: titles[index],
      Cycles: formatCount(result.cycles),
      Error: result === reference ? "" : formatError(result, reference),
      Time: formatSeconds(result.hostSeconds),
      "Against lockstep": against(lockstep),
      "Against the interpreter": against(interpreter),
      Output: result === reference ? "" : study.compare([result, reference]),
    };
  });
}

function largeWorkload(study: Study, name: ApplicationName): Workload {
  const repeats = shrink(study, REPEATS[name]);
  const input = APPLICATIONS[name].draw(KINDS.smooth);
  // The converter takes no repeat count, so its clip is made longer.
  const [copies, count] = name === "yuv" ? [repeats, repeats * CLIP_FRAMES] : [1, repeats];
  study.save("large", Buffer.concat(Array<Buffer>(copies).fill(input)));
  return study.workload(name, "arm", ["large", OUTPUT_FILE, String(count)]);
}

function shrink({ settings }: Study, count: number): number {
  return settings.small ? Math.ceil(count / SMALL_DIVISOR) : count;
}
