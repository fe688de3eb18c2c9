import { isDeepStrictEqual } from "node:util";
import { formatMeasure, formatSeconds } from "../../output/format.js";
import { projectFile } from "../../study/command.js";
import { markdownTable, type Row } from "../../study/markdown.js";
import { timeTrials, type Result, type Trial } from "../../study/trial.js";
import type { Bench } from "../platforms/parts.js";

const SCHEMES = ["static", "dynamic", "atga+"];
const ROUNDS = 2500;

export async function platform({ folder, runs, small }: Bench): Promise<string[]> {
  const rows: Row[] = [];
  for (const isMasked of [false, true]) {
    const args = ["0", `${small ? 2 : ROUNDS}`, ...(isMasked ? ["masked"] : [])];
    const trial = (jobs: number, parallel?: string): Trial => ({
      image: projectFile("firmware/images/ring.arm.elf"),
      options: { root: folder, platform: projectFile("firmware/ring/platform.yaml"), args, jobs, parallel },
      pick: {},
    });
    const [one, ...others] = await timeTrials([trial(1), ...SCHEMES.map((scheme) => trial(2, scheme))], runs);
    const simulated = (result: Result): Result => ({ ...result, hostSeconds: 0, translationSeconds: 0 });
    if (!others.every((other) => isDeepStrictEqual(simulated(other), simulated(one))))
      throw new Error("two threads gave another report than one");
    const cells = others.map(({ hostSeconds }, index) => [
      `2 jobs, \`${SCHEMES[index]}\``,
      `${formatSeconds(hostSeconds)} (${formatMeasure(one.hostSeconds / hostSeconds)}x)`,
    ]);
    rows.push({
      Interrupts: isMasked ? "Masked" : "Enabled",
      "1 job": formatSeconds(one.hostSeconds),
      ...Object.fromEntries(cells),
    });
  }
  return markdownTable(rows);
}
