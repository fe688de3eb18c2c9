import { isDeepStrictEqual } from "node:util";
import { formatMeasure, formatSeconds } from "../../output/format.js";
import { median } from "../../statistics.js";
import { projectFile } from "../../study/command.js";
import { markdownTable, type Row } from "../../study/markdown.js";
import { runTrial, type Result, type Trial } from "../../study/trial.js";
import type { Bench } from "../platforms/parts.js";

const SCHEMES = ["static", "dynamic", "atga+"];
/** How often each processor runs its workloads in all, and how often between two messages. */
const TOTAL_PASSES = 1000;
const PASSES_PER_MESSAGE = { "3 million": 1, "60 million": 20 };

const simulated = (result: Result): Result => ({ ...result, hostSeconds: 0, translationSeconds: 0 });

export async function platform({ folder, runs, small }: Bench): Promise<string[]> {
  const rows: Row[] = [];
  for (const [gap, passes] of Object.entries(PASSES_PER_MESSAGE)) {
    const args = [0, small ? 1 : TOTAL_PASSES / passes, passes].map(String);
    const trial = (jobs: number, parallel?: string): Trial => ({
      image: projectFile("firmware/images/ring.arm.elf"),
      options: { root: folder, platform: projectFile("firmware/ring/platform.yaml"), args, jobs, parallel },
      pick: {},
    });
    const turns: Record<string, number>[] = [];
    for (let run = 0; run < runs; run++) turns.push(await measureTurn(trial));
    const cells = Object.keys(turns[0]).map((title, column) => {
      const value = median(turns.map((turn) => turn[title]));
      return [title, column === 0 ? formatSeconds(value) : formatMeasure(value)];
    });
    rows.push({ "Cycles between messages": gap, ...Object.fromEntries(cells) });
  }
  return markdownTable(rows);
}

async function measureTurn(trial: (jobs: number, parallel?: string) => Trial): Promise<Record<string, number>> {
  const alone = await runTrial(trial(1));
  const turn: Record<string, number> = { "One thread": alone.hostSeconds };
  for (const scheme of SCHEMES) {
    const result = await runTrial(trial(2, scheme));
    if (!isDeepStrictEqual(simulated(result), simulated(alone))) throw new Error(`${scheme} changed the report`);
    turn[`\`${scheme}\``] = alone.hostSeconds / result.hostSeconds;
  }
  const unrelated = await Promise.all([runTrial(trial(1)), runTrial(trial(1))]);
  turn["The host's limit"] = unrelated.reduce((sum, { hostSeconds }) => sum + alone.hostSeconds / hostSeconds, 0);
  return turn;
}
