/** Cycle errors with all stages native, on the input that an estimate came from and on a very different one. */
import { formatCount } from "../output/format.js";
import { formatError, formatPercent, markdownTable, type Row } from "../study/markdown.js";
import {
  type ApplicationName,
  equivalents,
  interpreted,
  LANGUAGES,
  type State,
  type Study,
  translated,
} from "./study.js";
import { type Result, runTrial } from "../study/trial.js";

export async function accuracy(study: Study): Promise<string[]> {
  const [countedRows, estimatedRows]: Row[][] = [[], []];
  for (const name of study.settings.applications) {
    for (const state of ["arm", "thumb"] as const) {
      const { counted, estimated } = await rowsOf(study, name, state);
      countedRows.push(counted);
      estimatedRows.push(...estimated);
    }
  }
  return [
    "Translated, with `counted` timing:",
    "",
    ...markdownTable(countedRows),
    "",
    "Equivalents:",
    "",
    ...markdownTable(estimatedRows),
  ];
}

async function rowsOf(study: Study, name: ApplicationName, state: State): Promise<{ counted: Row; estimated: Row[] }> {
  const [smooth, noisy] = [study.application(name, state, "smooth"), study.application(name, state, "noisy")];
  const smoothReference = await runTrial(interpreted(smooth));
  const noisyReference = await runTrial(interpreted(noisy));
  const smoothCounted = await runTrial({ ...smooth, pick: translated(name) });
  const noisyCounted = await runTrial({ ...noisy, pick: translated(name) });
  const label = { Image: `\`${name}.${state}\`` };
  const counted = {
    ...label,
    "Smooth: cycles": formatCount(smoothReference.cycles),
    "Smooth: error": formatError(smoothCounted, smoothReference),
    "Noisy: cycles": formatCount(noisyReference.cycles),
    "Noisy: error": formatError(noisyCounted, noisyReference),
    Output: study.compare([smoothCounted, smoothReference], [noisyCounted, noisyReference]),
  };

  const estimated: Row[] = [];
  for (const language of study.settings.languages) {
    const firstCall = await runTrial({ ...smooth, pick: equivalents(name, language, "first-call") });
    const fitted = await runTrial({ ...smooth, pick: equivalents(name, language, "fitted") });
    const fitPath = study.save("fit.json", JSON.stringify(fitted.fit));
    const noisyFirstCall = await runTrial({ ...noisy, pick: equivalents(name, language, "first-call") });
    const reused = await runTrial({ ...noisy, pick: equivalents(name, language, `fitted:${fitPath}`) });
    estimated.push({
      ...label,
      Language: LANGUAGES[language].title,
      "Smooth: `first-call`": formatError(firstCall, smoothReference),
      "Smooth: `fitted`": formatFitted(fitted, smoothReference),
      "Sampled calls": formatSampled(fitted),
      "Noisy: `first-call`": formatError(noisyFirstCall, noisyReference),
      "Noisy: the smooth fit": formatFitted(reused, noisyReference),
      Output: study.compare(
        [firstCall, smoothReference],
        [fitted, smoothReference],
        [noisyFirstCall, noisyReference],
        [reused, noisyReference],
      ),
    });
  }
  return { counted, estimated };
}

function formatFitted(result: Result, reference: Result): string {
  return `${formatError(result, reference)} (±${formatPercent(result.expectedErrorPercent!)})`;
}

function formatSampled({ functions }: Result): string {
  const total = (key: "calls" | "sampledCalls"): string =>
    formatCount(functions.reduce((sum, each) => sum + (each[key] ?? 0), 0));
  return `${total("sampledCalls")} of ${total("calls")}`;
}
