/** One run of a guest. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import {
  type Fit,
  InputError,
  load,
  type LoadOptions,
  type PickOptions,
  type Profile,
  type RunReport,
} from "../../glue/index.js";
import { median } from "../statistics.js";
import { runInThread, runInTurns } from "./thread.js";

/** The name that every guest is given for its output file. */
export const OUTPUT_FILE = "output";

export interface Trial {
  image: string;
  options: LoadOptions & { root: string };
  pick: PickOptions;
  maxCycles?: number;
}

export interface Result extends RunReport {
  /** Of all that the guest printed and wrote. */
  outputSha256: string;
  fit?: Fit;
  profile?: Profile;
}

export const runTrial = (trial: Trial): Promise<Result> => runInThread(trial);

/** Each result has its median time. */
export async function timeTrials(trials: readonly Trial[], runs: number): Promise<Result[]> {
  const results = await runInTurns<Result>(trials, runs);
  return results.map(([first, ...rest]) => {
    if (rest.some((other) => other.cycles !== first.cycles || other.outputSha256 !== first.outputSha256)) {
      throw new Error(`two equal runs of ${first.image.name} gave different results`);
    }
    return { ...first, hostSeconds: median([first, ...rest].map(({ hostSeconds }) => hostSeconds)) };
  });
}

export async function simulateTrial({ image, options, pick, maxCycles }: Trial): Promise<Result> {
  const outputPath = join(options.root, OUTPUT_FILE);
  rmSync(outputPath, { force: true });
  const hash = createHash("sha256");
  const capture = (bytes: Uint8Array): void => void hash.update(bytes);
  const simulator = await load(image, { ...options, stdout: capture, stderr: capture });
  await simulator.pick(pick);
  const report = await simulator.run({ maxCycles });
  if (report.exitCode !== 0 && report.outcome !== "cycle-limit") {
    throw new InputError(`${report.image.name} ended with ${report.fault?.message ?? `status ${report.exitCode}`}`);
  }
  if (existsSync(outputPath)) hash.update(readFileSync(outputPath));
  const learnt = options.profile ? { profile: simulator.profile() } : { fit: simulator.fit() };
  return { ...report, ...learnt, outputSha256: hash.digest("hex") };
}
