import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../glue/index.js";
import { formatMeasure, formatSeconds } from "../../output/format.js";
import { median } from "../../statistics.js";
import { projectFile, type StudySettings } from "../../study/command.js";
import { markdownTable } from "../../study/markdown.js";
import type { Shardable } from "../../sweep/shards.js";

/** Whole commands are timed, with their start-up, their profile and their references. */
export async function sweepSpeedup({ folder, runs, small }: StudySettings & { folder: string }): Promise<string[]> {
  const tandem = (args: string[]): string => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [projectFile("bin/tandem.js"), ...args], {
      cwd: folder,
      encoding: "utf8",
    });
    if (status !== 0) throw new InputError(`tandem ${args[0]} failed: ${stderr.trim()}`);
    return stdout;
  };
  writeFileSync(join(folder, "tasks.yaml"), tandem(["generate", "--cores", "4", "--load", "heavy"]));
  const sweeps = {
    "Cache sizes for `matrix`": [
      ...["sweep", projectFile("firmware/images/matrix.arm.elf"), "--repeat", "1"],
      ...["--platform", projectFile("firmware/matrix/platform.yaml"), "--set", "processors.cpu.cores=1"],
      ...["--vary", "caches.l1d.size=3K,6K,12K,24K", "--vary", `caches.l2.replacement=lru${small ? "" : ",random"}`],
      ...["--", "naive", small ? "16" : "256", "1"],
    ],
    "Policies for a quad-core task set": [
      ...["schedule", "tasks.yaml", "--duration", small ? "1s" : "2000s"],
      ...["--vary", "policy=fixed-priority,edf,fifo,global-edf", "--vary", `seed=1${small ? "" : ",2,3,4"}`],
    ],
  };
  const rows = Object.entries(sweeps).map(([title, [name, ...args]]) => {
    const time = (jobs: number): { seconds: number; busy: number; rowCount: number } => {
      const startMs = performance.now();
      tandem([name, "--jobs", String(jobs), "--report", "sweep.json", ...args]);
      const seconds = (performance.now() - startMs) / 1000;
      const { rows }: Shardable = JSON.parse(readFileSync(join(folder, "sweep.json"), "utf8"));
      const busyMs = rows.reduce((sum, { spanMs }) => sum + spanMs![1] - spanMs![0], 0);
      return { seconds, busy: busyMs / 1000 / seconds, rowCount: rows.length };
    };
    // They take turns, so that a change in the machine's load hits both.
    const pairs = Array.from({ length: runs }, () => [time(1), time(2)]);
    const [alone, together] = [0, 1].map((side) => median(pairs.map((pair) => pair[side].seconds)));
    return {
      Sweep: title,
      Rows: String(pairs[0][0].rowCount),
      "`--jobs 1`": formatSeconds(alone),
      "`--jobs 2`": formatSeconds(together),
      "Speed-up": formatMeasure(alone / together),
      "Mean rows at once": formatMeasure(median(pairs.map(([, { busy }]) => busy))),
    };
  });
  return markdownTable(rows);
}
