import { spawn, spawnSync, type SpawnSyncOptions } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const projectFile = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const firmware = (name: string) => projectFile(`firmware/images/${name}.elf`);
export const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);

/** The built command, which `npm test` refreshes. */
export const command = projectFile("bin/tandem.js");

/** An empty working folder for the command, removed after the test. */
export class Workplace {
  readonly folder = mkdtempSync(join(tmpdir(), "tandem-test-"));

  constructor(files: Record<string, string | Uint8Array> = {}) {
    onTestFinished(() => rmSync(this.folder, { recursive: true }));
    for (const [name, contents] of Object.entries(files)) writeFileSync(this.path(name), contents);
  }

  path(name: string) {
    return join(this.folder, name);
  }

  read(name: string) {
    return readFileSync(this.path(name));
  }

  json(name: string) {
    return JSON.parse(this.read(name).toString());
  }

  /** Runs any program. Output is Latin-1, so bytes survive. */
  execute(program: string, args: string[], options: SpawnSyncOptions = {}) {
    const result = spawnSync(program, args, { cwd: this.folder, timeout: 100_000, killSignal: "SIGKILL", ...options });
    if (result.error) throw result.error;
    const [stdout, stderr] = [result.stdout, result.stderr].map((bytes) => bytes?.toString("latin1"));
    return { status: result.status, stdout, stderr };
  }

  tandem(args: string[], options?: SpawnSyncOptions) {
    return this.execute(process.execPath, [command, ...args], options);
  }

  start(args: string[], env: NodeJS.ProcessEnv = process.env) {
    const child = spawn(process.execPath, [command, ...args], { cwd: this.folder, env });
    onTestFinished(() => void child.kill("SIGKILL"));
    const output = { stdout: "", stderr: "" };
    child.stdout.on("data", (chunk) => (output.stdout += chunk));
    child.stderr.on("data", (chunk) => (output.stderr += chunk));
    return { child, output, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
  }
}
