import { createRequire } from "node:module";
import type { ConsoleOutput } from "./console-output.js";
import { CallError } from "./errno.js";

const maxOutputBytes = 64 << 20;

/** Runs a command of SYS_SYSTEM in the host's shell. Its output joins the guest's, and it gets no input. */
export function runHostCommand(command: string, folder: string, output: ConsoleOutput): number {
  // Loaded late: few guests need it, and every run would pay for it at start-up.
  const { spawnSync } = createRequire(import.meta.url)("node:child_process") as typeof import("node:child_process");
  if (command === "") return 0;
  const { status, stdout, stderr, error } = spawnSync(command, {
    shell: true,
    cwd: folder,
    stdio: ["ignore", "pipe", "pipe"],
    maxBuffer: maxOutputBytes,
  });
  if (stdout) output.write("stdout", stdout);
  if (stderr) output.write("stderr", stderr);
  if (status === null) throw error ?? new CallError("EIO");
  return status;
}
