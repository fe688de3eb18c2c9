/** Timing whole processes of Tandem and its peers. */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, type RunReport } from "../../glue/index.js";
import { median } from "../statistics.js";
import { projectFile } from "../study/command.js";
import type { Guest } from "./guests.js";

/** An input or a peer is not there. That is no failure. */
export class Missing extends InputError {}

export interface ProcessRun {
  seconds: number;
  stdout: string;
  stderr: string;
}

export interface TandemRun extends ProcessRun {
  peakBytes: number;
  /** The CPU time of all threads but the main one, where the host tells it. */
  backgroundSeconds?: number;
}

interface TandemOptions {
  options?: string[];
  nodeOptions?: string[];
  env?: NodeJS.ProcessEnv;
}

const PACKAGES: Record<string, string | undefined> = {
  "qemu-arm": "qemu-user",
  "qemu-system-arm": "qemu-system-arm",
  cc: "gcc",
  "c++": "g++",
};

export function runQemu(guest: Guest, args: (string | number)[], options: string[] = []): ProcessRun {
  if (!guest.board) return runProcess("qemu-arm", [guest.path, ...args.map(String)], `qemu-arm on ${guest.name}`);
  const semihosting = ["enable=on", ...["image", ...args].map((arg) => `arg=${arg}`)].join(",");
  const machine = ["-M", guest.board, "-display", "none", "-audiodev", "none,id=silent", ...options];
  const command = [...machine, "-semihosting-config", semihosting, "-kernel", guest.path];
  return runProcess("qemu-system-arm", command, `qemu-system-arm on ${guest.name}`);
}

export function runTandem(guest: Guest, args: (string | number)[], given: TandemOptions = {}): TandemRun {
  const node = ["--require", projectFile("tools/bench/usage-at-exit.cjs"), ...(given.nodeOptions ?? [])];
  const command = [...node, ...tandemCommand(guest, given.options), "--", ...args.map(String)];
  const { usage, ...run } = runProcess(process.execPath, command, `Tandem on ${guest.name}`, given.env);
  // Worker threads write a line too. The main thread ends last.
  return { ...run, ...JSON.parse(usage.trimEnd().split("\n").at(-1)!) };
}

/** What Node is given. */
export function tandemCommand({ path }: Guest, options: string[] = [], command = "run"): string[] {
  return [projectFile("bin/tandem.js"), command, path, "--quiet", ...options];
}

export function reportOf(folder: string, guest: Guest, args: (string | number)[], given: TandemOptions): RunReport {
  const path = join(folder, "report.json");
  runTandem(guest, args, { ...given, options: [...(given.options ?? []), "--report", path] });
  return JSON.parse(readFileSync(path, "utf8"));
}

export function runProcess(
  command: string,
  args: string[],
  label: string,
  env?: NodeJS.ProcessEnv,
): ProcessRun & { usage: string } {
  const startMs = performance.now();
  const { error, status, signal, output } = spawnSync(command, args, {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    env: { ...process.env, ...env },
    encoding: "latin1",
    maxBuffer: 256 << 20,
  });
  const seconds = (performance.now() - startMs) / 1000;
  // Ctrl-C reaches the child too, and our own handler cannot run between synchronous calls.
  if (signal === "SIGINT" || status === 130) process.exit(130);
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT" && PACKAGES[command]) {
    throw new Missing(`cannot find ${command}; on Debian, install ${PACKAGES[command]}`);
  }
  if (error) throw new InputError(`${label} failed: ${error.message}`);
  const [, stdout, stderr, usage] = output as string[];
  if (status !== 0) {
    throw new InputError(`${label} ended with ${signal ?? `status ${status}`}: ${(stderr || stdout).split("\n")[0]}`);
  }
  return { seconds, stdout, stderr, usage };
}

/** Gives the results of each. They take turns, so that a change in the machine's load hits both. */
export function inTurns<First, Second>(runs: number, first: () => First, second: () => Second): [First[], Second[]] {
  const pairs = Array.from({ length: runs }, () => [first(), second()] as const);
  return [pairs.map((pair) => pair[0]), pairs.map((pair) => pair[1])];
}

export const medianSeconds = (runs: ProcessRun[]): number => median(runs.map(({ seconds }) => seconds));

/** Compares stdout, apart from the guest's own counts of time, in which simulators differ. */
export function haveSameOutput(runs: ProcessRun[]): boolean {
  return new Set(runs.map(({ stdout }) => stdout.replace(/^(cycles|ticks) .*\n/gm, ""))).size === 1;
}

/** A time means nothing if the work was not done. */
export function requireSameOutput({ name }: Guest, runs: ProcessRun[]): void {
  if (!haveSameOutput(runs)) throw new InputError(`the outputs of ${name} differ`);
}
