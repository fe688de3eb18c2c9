import type { Profile, RunReport, Simulator } from "../../glue/api.js";
import { InputError, load, serveGdb } from "../../glue/index.js";
import { tellFault, tellSummary } from "../output/run-summary.js";
import { tell } from "../output/streams.js";
import { tuneEngine } from "./engine-flags.js";
import type { GuestConsole } from "./guest-console.js";
import type { Job } from "./options.js";

/** Runs a job on this process's streams, saves what `resultOf` makes of it, and sets the exit status. */
export async function runGuest<Result extends RunReport | Profile>(
  job: Job,
  terminal: GuestConsole,
  resultOf: (report: RunReport, simulator: Simulator) => Result,
  coreName?: string,
): Promise<Result> {
  const simulator = await load(job.image, { ...job.load, ...terminal.streams });
  // A mistyped name must not cost the whole run.
  if (coreName !== undefined) simulator.core(coreName);
  const picked = await simulator.pick(job.pick);
  if (job.saveFit && !picked.some(({ timing }) => timing.startsWith("fitted"))) {
    throw new InputError("--save-fit: no picked function has fitted timing, which needs an equivalent (--impl)");
  }
  await tuneEngine();
  const report = await simulator
    .run({ ...job.limits, stopOnSigint: true, onProgress: terminal.onProgress })
    .finally(() => terminal.endProgress());
  simulator.endTraces();
  const result = resultOf(report, simulator);
  await finish(job, terminal, report, result, () => job.saveFit?.(simulator.fit()));
  return result;
}

/** The same, with the guest under GDB's control. */
export async function debugGuest(job: Job, terminal: GuestConsole, port: number): Promise<void> {
  if (job.saveFit) throw new InputError("--save-fit does not go with --gdb, as a reset would lose the fit");
  await tuneEngine();
  const report = await serveGdb(job.image, {
    port,
    onListening: (actualPort) => tell(`waiting for GDB: target remote 127.0.0.1:${actualPort}`),
    load: { ...job.load, ...terminal.streams },
    pick: job.pick,
    run: { ...job.limits, stopOnSigint: true },
  });
  await finish(job, terminal, report, report);
}

async function finish(
  job: Job,
  terminal: GuestConsole,
  report: RunReport,
  result: RunReport | Profile,
  saveMore?: () => void,
): Promise<void> {
  process.exitCode = report.exitCode;
  try {
    job.saveReport({ ...result, args: job.load.args, settings: job.load.platformSettings });
    saveMore?.();
  } finally {
    // Also when the report could not be saved: the figures are then all that is left of the run.
    if (report.fault || !job.quiet) terminal.startLine();
    if (report.fault) tellFault(report.fault);
    if (!job.quiet) await tellSummary(report);
  }
}
