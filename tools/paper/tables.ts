/** The paper's Tables 1 to 6. */
import { APPLICATIONS } from "../../firmware/inputs/applications.js";
import { formatCount, formatMeasure, formatSeconds } from "../output/format.js";
import { formatError, markdownTable, type Row } from "../study/markdown.js";
import { PUBLISHED } from "./published.js";
import { type ApplicationName, equivalents, inLockstep, interpreted, LANGUAGES, type Study } from "./study.js";
import { type Result, runTrial, timeTrials, type Trial } from "../study/trial.js";

export async function paperTables(study: Study): Promise<string[]> {
  const lines: string[] = [];
  for (const name of study.settings.applications) lines.push(...(await tablesOf(study, name)), "");
  return lines.slice(0, -1);
}

async function tablesOf(study: Study, name: ApplicationName): Promise<string[]> {
  const { runs, languages } = study.settings;
  const { title, firstTable, rows } = PUBLISHED[name];
  const { stages } = APPLICATIONS[name];
  const workload = study.application(name, "arm", "smooth");
  const lockstep = await runTrial(inLockstep(workload));
  const [reference] = await timeTrials([interpreted(workload)], runs);
  const { profile } = await runTrial({ ...workload, options: { ...workload.options, profile: true }, pick: {} });
  const profilePath = study.save("profile.json", JSON.stringify(profile));

  /** With the timings `first-call`, `profile:` and `fitted`. */
  async function measure(native: string[]): Promise<Result[]> {
    if (native.length === 0) return [lockstep, reference, reference];
    const trial = (timing: string): Trial => ({ ...workload, pick: equivalents(name, languages[0], timing, native) });
    const timed = await timeTrials([trial(`profile:${profilePath}`), trial("fitted")], runs);
    return [await runTrial(trial("first-call")), ...timed];
  }
  const speedups = ({ hostSeconds }: Result): string =>
    [lockstep, reference].map((baseline) => formatMeasure(baseline.hostSeconds / hostSeconds)).join(" / ");

  const [speedRows, errorRows]: Row[][] = [[], []];
  for (const [index, [modes, speedup, idealError, autoError]] of rows.entries()) {
    const results = await measure(stages.filter((_, stage) => modes[stage] === "C"));
    const [firstCall, profiled, fitted] = results;
    const label = { Row: String(index + 1), Stages: `\`${modes}\`` };
    speedRows.push({
      ...label,
      "Paper's speed-up": speedup.toFixed(2),
      "`profile:` time": formatSeconds(profiled.hostSeconds),
      "`profile:` speed-up": speedups(profiled),
      "`fitted` time": formatSeconds(fitted.hostSeconds),
      "`fitted` speed-up": speedups(fitted),
      Output: study.compare(...results.map((result): [Result, Result] => [result, reference])),
    });
    errorRows.push({
      ...label,
      ...(autoError === undefined ? {} : { "Paper's auto": `${autoError.toFixed(2)}%` }),
      "`first-call`": formatError(firstCall, reference),
      "Paper's ideal": `${idealError.toFixed(2)}%`,
      "`profile:`": formatError(profiled, reference),
      "`fitted`": formatError(fitted, reference),
      "`fitted` cycles": formatCount(fitted.cycles),
    });
  }
  return [
    `### Table ${firstTable}: speed of the ${title}`,
    "",
    `Stages: ${stages.map((stage) => `\`${stage}\``).join(", ")}.`,
    `Equivalents are in ${LANGUAGES[languages[0]].title}. Lockstep takes ${formatSeconds(lockstep.hostSeconds)}.`,
    "Our speed-ups are against lockstep / against the plain interpreter.",
    "",
    ...markdownTable(speedRows),
    "",
    `### Table ${firstTable + 1}: cycle error of the ${title}`,
    "",
    ...markdownTable(errorRows),
  ];
}
