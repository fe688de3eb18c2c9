/** The files that a run of an image writes, and those that they must not replace. */
import { resolve } from "node:path";
import { InputError } from "../../glue/inspect.js";
import type { Flags, Job } from "./options.js";

export type OutputFlags = Flags & { makesProfile?: boolean };

export function listInputFiles(image: string, args: string[], flags: Flags): string[] {
  const { platform = [], impl = [], timing = [], sync = [], root = "." } = flags;
  return [
    image,
    platform,
    impl,
    timing.flatMap((entry) => /(?:^|=)(?:profile|fitted):(.+)$/s.exec(entry)?.[1] ?? []),
    sync.flatMap((mode) => /[:,]\s*candidates=([^,]+)/.exec(mode)?.[1] ?? []),
    args.map((arg) => resolve(root, arg)),
  ].flat();
}

export async function prepareOutputs(
  { report: reports = [], saveFit, candidates, makesProfile }: OutputFlags,
  inputFiles: string[],
): Promise<Pick<Job, "saveReport" | "saveFit" | "saveCandidates">> {
  for (const [flag, file] of Object.entries({ "--save-fit": saveFit, "--candidates": candidates })) {
    if (file && reports.some((path) => resolve(path) === resolve(file))) {
      throw new InputError(`--report and ${flag} both name ${file}`);
    }
  }
  if (reports.length === 0 && saveFit === undefined && candidates === undefined) return { saveReport: () => {} };
  const { prepareJson, prepareReports } = await import("../output/report-file.js");
  return {
    saveReport: await prepareReports(reports, inputFiles, makesProfile ? 1 : 0),
    saveFit: saveFit === undefined ? undefined : prepareJson(saveFit, "fit", inputFiles),
    saveCandidates: candidates === undefined ? undefined : prepareJson(candidates, "candidates", inputFiles),
  };
}
