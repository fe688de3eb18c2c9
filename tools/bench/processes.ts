/** Timing whole processes of QEMU and of Tandem. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { readImage } from "../../glue/image-file.js";
import { InputError } from "../../glue/inspect.js";

export type Mode = "auto" | "none" | "all";

export interface ProcessRun {
  seconds: number;
  /** What the guest printed, without its own count of cycles, which in QEMU is host time. */
  output: string;
}

/** Relative to the bundle in dist/. */
const tandem = fileURLToPath(new URL("../bin/tandem.js", import.meta.url));

/** Node cannot ask for a child's peak memory, so the child writes it, in KiB, to descriptor 3. */
const REPORT_MEMORY = `data:text/javascript,${encodeURIComponent(
  `import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, process.resourceUsage().maxRSS + "\\n"));`,
)}`;

/** A Cortex-M image starts from its vector table, which only the system emulator reads. */
const QEMU_BOARDS: Record<string, string | undefined> = {
  "ARMv6-M": "mps2-an385",
  "ARMv7-M": "mps2-an385",
  "ARMv7E-M": "mps2-an386",
};

export function runQemu(image: string, repeats: number): ProcessRun {
  const board = QEMU_BOARDS[readImage(image).image.architecture ?? ""];
  if (!board) return runProcess("qemu-arm", [image, String(repeats)], `qemu-arm on ${image}`);
  const semihosting = `enable=on,arg=image,arg=${repeats}`;
  const args = ["-M", board, "-display", "none", "-semihosting-config", semihosting, "-kernel", image];
  return runProcess("qemu-system-arm", args, `qemu-system-arm on ${image}`);
}

export function runTandem(image: string, repeats: number, mode: Mode): ProcessRun & { peakBytes: number } {
  const args = ["--import", REPORT_MEMORY, tandem, "run", image, "--native", mode, "--quiet", "--", String(repeats)];
  const { extra, ...run } = runProcess(process.execPath, args, `--native ${mode} on ${image}`);
  return { ...run, peakBytes: 1024 * Math.max(...extra.split("\n").map(Number)) };
}

function runProcess(command: string, args: string[], label: string): ProcessRun & { extra: string } {
  const startMs = performance.now();
  const { error, status, signal, output } = spawnSync(command, args, {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    encoding: "latin1",
    maxBuffer: 256 << 20,
  });
  const seconds = (performance.now() - startMs) / 1000;
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT") {
    throw new InputError(`cannot find ${command}; on Debian, install qemu-user and qemu-system-arm`);
  }
  if (error) throw new InputError(`${label} failed: ${error.message}`);
  const [, stdout, stderr, extra] = output as string[];
  if (status !== 0) {
    throw new InputError(`${label} ended with ${signal ?? `status ${status}`}: ${(stderr || stdout).split("\n")[0]}`);
  }
  return { seconds, output: JSON.stringify([stdout, stderr].map((text) => text.replace(/^cycles .*\n/gm, ""))), extra };
}
