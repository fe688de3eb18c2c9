/** Runs a target's cases in a process with caps on time and memory, so that a hang or a crash names its case. */
import { buildSync } from "esbuild";
import { spawnSync } from "node:child_process";
import { closeSync, openSync, symlinkSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { seeds } from "../support/random.js";
import { projectFile, Workplace } from "../tools/tandem.js";
import type { Job } from "./child.js";

const CAPS = { maxSeconds: 20, maxResidentMiB: 1024 };
const HEAP_MIB = 512;
const SCALE = Math.max(1, seeds(1).length);

/** Enough for the seeds that `TANDEM_TEST_SCALE` asks for. It also ends a process that waits for ever. */
export const timeout = 110_000 * SCALE;

/** `target` is a module in this folder, whose `prepare` gives a `Target`. It works in the folder of `place`. */
export function runCapped(target: string, cases: Job["cases"], place = new Workplace(), caps = CAPS) {
  const contents = `import { serve } from "./child.js"; import { prepare } from "./${target}.js"; await serve(prepare);`;
  buildSync({
    stdin: { contents, resolveDir: projectFile("test/mutation") },
    outfile: place.path("child.mjs"),
    bundle: true,
    minifySyntax: true,
    format: "esm",
    platform: "node",
    packages: "external",
  });
  symlinkSync(projectFile("node_modules"), place.path("node_modules"), "junction");
  symlinkSync(projectFile("firmware"), place.path("firmware"), "junction");

  const [verdicts, failures] = [new Map<number | string, string>(), [] as string[]];
  // After a crash, a new process goes on with the next case.
  for (let rest = cases; rest.length > 0 && failures.length < 10 * SCALE;) {
    writeFileSync(place.path("job.json"), JSON.stringify({ cases: rest, ...caps }));
    const log = openSync(place.path("log"), "w");
    const { status, signal, stderr } = spawnSync(process.execPath, [`--max-old-space-size=${HEAP_MIB}`, "child.mjs"], {
      cwd: place.folder,
      env: { ...process.env, TANDEM_CACHE: place.path("cache") },
      stdio: ["ignore", "ignore", "pipe", log],
      timeout,
      killSignal: "SIGKILL",
    });
    closeSync(log);
    const lines = place.read("log").toString().split("\n").slice(0, -1);
    if (lines.length === 0) throw new Error(`${target} did not start: ${stderr}`);
    for (const { name, verdict, failure } of lines.map((line) => JSON.parse(line))) {
      if (verdict) verdicts.set(name, verdict);
      if (failure) failures.push(`${name}: ${failure}`);
    }
    const startedCount = Math.ceil(lines.length / 2);
    if (status !== 0 || lines.length % 2 === 1) {
      const cause = /FATAL ERROR.*/.exec(`${stderr}`)?.[0] ?? `${stderr}`.slice(-900);
      failures.push(`${rest[startedCount - 1]}: ${signal ?? status}: ${cause}`);
    }
    rest = rest.slice(startedCount);
  }
  return { verdicts, failures };
}

/** A failure starts with its seed. Each of `usual` must be a tenth of the verdicts, or the mutations test too little. */
export function expectRobust(
  target: string,
  plan: { seedCount: number; usual: string[]; extremes: Record<string, RegExp> },
  place?: Workplace,
) {
  const seedList = seeds(plan.seedCount);
  const { verdicts, failures } = runCapped(target, [...Object.keys(plan.extremes), ...seedList], place);
  expect(failures.join("\n\n")).toBe("");
  for (const [name, verdict] of Object.entries(plan.extremes)) expect.soft(verdicts.get(name), name).toMatch(verdict);
  for (const verdict of plan.usual) {
    const { length } = seedList.filter((seed) => verdicts.get(seed)!.startsWith(verdict));
    expect(length, verdict).toBeGreaterThanOrEqual(Math.floor(seedList.length / 10));
  }
}
