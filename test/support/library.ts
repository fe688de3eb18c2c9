/** The library as it is shipped, which is also several times as fast as its sources, with the guest's output captured. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { load } from "../../dist/index.js";
import type { LoadOptions, PickOptions, RunOptions } from "../../glue/index.js";
import { projectFile } from "../tools/tandem.js";

/** Lasts for one file of tests. */
export const folder = mkdtempSync(join(tmpdir(), "tandem-library-"));
afterAll(() => rmSync(folder, { recursive: true }));

export const STATES = ["arm", "thumb"];

export const firmwareText = (path: string) => readFileSync(projectFile(`firmware/${path}`), "utf8");
export const equivalentsOf = (program: string) => [projectFile(`firmware/${program}/equivalents.ts`)];

/** A test that spies on the sources gives their `load` as the loader. */
export async function start(
  image: string | Uint8Array,
  pick: PickOptions = {},
  options: LoadOptions = {},
  loader = load,
) {
  const chunks: Buffer[] = [];
  const capture = (bytes: Uint8Array) => void chunks.push(Buffer.from(bytes));
  const simulator = await loader(image, { root: folder, stdout: capture, stderr: capture, ...options });
  await simulator.pick(pick);
  const run = async (limits?: RunOptions) => ({
    ...(await simulator.run(limits)),
    output: Buffer.concat(chunks).toString(),
  });
  return { simulator, run };
}

export async function runOnce(...choices: Parameters<typeof start>) {
  return (await start(...choices)).run();
}

export async function profileOf(
  image: string | Uint8Array,
  options: LoadOptions = {},
  native: PickOptions["native"] = "none",
) {
  const { simulator, run } = await start(image, { native }, { ...options, profile: true });
  await run();
  return simulator.profile();
}

/** What no choice of engine may change. */
export function results({
  outcome,
  exitCode,
  cycles,
  instructions,
  output,
  fault,
}: Awaited<ReturnType<typeof runOnce>>) {
  return { outcome, exitCode, cycles, instructions, output, fault };
}

/** Calls and cycles by name, from a profile's functions or a report's. */
export function costsOf(functions: { name: string; calls: number; cycles?: number; totalCycles?: number }[]) {
  const called = functions.filter(({ calls }) => calls > 0);
  return Object.fromEntries(
    called.map(({ name, calls, cycles, totalCycles }) => [name, { calls, cycles: cycles ?? totalCycles! }]),
  );
}

export function withoutHostTimes<Report extends object>(report: Report) {
  return { ...report, hostSeconds: 0, translationSeconds: 0 };
}
