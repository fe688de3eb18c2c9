/** Where a run's time goes. It is sampled in an extra run, so the timed ones pay nothing. */
import { readFileSync } from "node:fs";
import type { Profiler, Runtime } from "node:inspector";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { figure, formatSeconds } from "../output/format.js";
import { median } from "../statistics.js";
import type { Row } from "../study/markdown.js";
import { medianSeconds, type TandemRun } from "./processes.js";

type Activity = "Interpreting" | "Translating" | "Compiling" | "Native" | "Other";

/** The translator's other files do not run between regions. */
const TRANSLATING = /^native\/(wasm\/|translator\/(?!translator\.ts|runtime\.ts))/;

/** Columns that share out the median time of `timed`. `run` repeats such a run with options for Node. */
export function splitColumns(folder: string, timed: TandemRun[], run: (nodeOptions: string[]) => TandemRun): Row {
  const name = "run.cpuprofile";
  // Otherwise V8 compiles a function in its first call, which the profile shows as time in the caller.
  run(["--cpu-prof", "--cpu-prof-dir", folder, "--cpu-prof-name", name, "--no-wasm-lazy-compilation"]);
  const shares = shareOut(JSON.parse(readFileSync(join(folder, name), "utf8")));
  const seconds = medianSeconds(timed);
  const background = timed.flatMap(({ backgroundSeconds }) => backgroundSeconds ?? []);
  return {
    ...Object.fromEntries(Object.entries(shares).map(([title, share]) => [title, formatSeconds(share * seconds)])),
    Background: figure(background.length > 0 ? median(background) : undefined, formatSeconds),
  };
}

/** A sample belongs to the innermost frame that has an activity. */
export function shareOut(profile: Profiler.Profile): Record<Activity, number> {
  const { nodes, samples = [], timeDeltas = [] } = profile;
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const [activities, sources] = [new Map<number, Activity>(), new Map<string, string[]>()];
  const pending: [id: number, inherited: Activity][] = [[nodes[0].id, "Other"]];
  for (const [id, inherited] of pending) {
    const { callFrame, children = [] } = byId.get(id)!;
    const activity = activityOf(callFrame, inherited, sources);
    activities.set(id, activity);
    for (const child of children) pending.push([child, activity]);
  }
  const totalUs = timeDeltas.reduce((sum, deltaUs) => sum + deltaUs, 0);
  const shares = { Interpreting: 0, Translating: 0, Compiling: 0, Native: 0, Other: 0 };
  samples.forEach((id, index) => (shares[activities.get(id)!] += timeDeltas[index] / totalUs));
  return shares;
}

function activityOf(frame: Runtime.CallFrame, inherited: Activity, sources: Map<string, string[]>): Activity {
  const { url, functionName, lineNumber } = frame;
  if (url.startsWith("wasm:")) return "Native";
  if (url === "" && ["Module", "Instance"].includes(functionName)) return "Compiling";
  if (!url.startsWith("file:")) return inherited;
  if (!sources.has(url)) sources.set(url, sourceOfEachLine(url));
  const source = sources.get(url)![lineNumber] ?? "";
  if (source.startsWith("iss/interpreter/")) return "Interpreting";
  return TRANSLATING.test(source) ? "Translating" : inherited;
}

/** The bundler names each source file in a comment. */
function sourceOfEachLine(url: string): string[] {
  let source = "";
  const lines = readFileSync(fileURLToPath(url), "utf8").split("\n");
  return lines.map((line) => (source = /^\s*\/\/ (\S+\.[jt]s)$/.exec(line)?.[1] ?? source));
}
