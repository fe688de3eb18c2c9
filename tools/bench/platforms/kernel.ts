import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { InputError } from "../../../glue/index.js";
import { timeKernelWaits } from "../../../glue/kernel-bench.js";
import { formatMeasure } from "../../output/format.js";
import { median } from "../../statistics.js";
import { projectFile } from "../../study/command.js";
import { markdownTable } from "../../study/markdown.js";
import type { Bench } from "./parts.js";

export async function kernelAgainstSystemC({ folder, runs, small }: Bench): Promise<string[]> {
  const peer = join(folder, "waits");
  const built = spawnSync("g++", ["-O2", projectFile("tools/bench/platforms/waits.cpp"), "-lsystemc", "-o", peer]);
  if (built.status !== 0)
    throw new InputError("cannot build the SystemC program; on Debian, install g++ and libsystemc-dev");
  const waits = small ? 2e5 : 2e7;
  const rows = [2, 10, 100, 1000].map((processCount) => {
    const args = [processCount, waits / processCount] as const;
    const pairs = Array.from({ length: runs }, () => [
      timeKernelWaits(...args),
      Number(spawnSync(peer, args.map(String)).stdout.toString()),
    ]);
    const [ours, theirs] = [0, 1].map((side) => waits / median(pairs.map((pair) => pair[side])) / 1e6);
    return {
      Processes: String(processCount),
      "Tandem, million waits a second": formatMeasure(ours),
      SystemC: formatMeasure(theirs),
      Ratio: formatMeasure(ours / theirs),
    };
  });
  return markdownTable(rows);
}
