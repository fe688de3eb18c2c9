import { setImmediate } from "node:timers/promises";
import { printable } from "../../iss/elf/printable.js";
import { GuestFault } from "../../iss/errors.js";
import { OsFault } from "../../kernel/os/fault.js";
import { Os } from "../../kernel/os/os.js";
import type { TaskKit } from "../../kernel/os/task-api.js";
import { Kernel } from "../../kernel/sldl/kernel.js";
import { checkRunOptions } from "../options.js";
import type { ScheduleOptions, ScheduleReport } from "../schedule-api.js";
import { readParallelOptions } from "../threads/options.js";
import { CutOff, Watchdog } from "../watchdog.js";
import type { TaskSet } from "./description.js";
import { copyMessage } from "./messages.js";
import { reportOs } from "./report.js";

const HOST_TURN_MS = 50;
const PROGRESS_INTERVAL_MS = 100;
const STATUSES = { finished: 0, timeout: 124, deadlock: 126, fault: 126, interrupted: 130 };

type Ending = Pick<ScheduleReport, "outcome" | "problem">;

export async function runTaskSet(taskSet: TaskSet, options: ScheduleOptions = {}): Promise<ScheduleReport> {
  checkRunOptions({ timeoutSeconds: options.timeoutSeconds });
  const { jobs, scheme } = readParallelOptions(options);
  const { timeoutSeconds = Infinity, signal, stopOnSigint, onProgress } = options;
  const board = taskSet.platform && (await (await import("./host-processor.js")).buildBoard(taskSet, options));
  const kernel = board?.kernel ?? new Kernel();
  let deadlineMs = performance.now() + 1000 * timeoutSeconds;
  const isOutOfTime = (): boolean => performance.now() > deadlineMs;
  const images = taskSet.image && (await import("./elf-functions.js"));
  const sharedImage = await images?.loadFunctions(taskSet, options, isOutOfTime);
  const ownImages = new Map<string, TaskKit["call"]>();
  const os = new Os(taskSet, kernel, options, {
    ...board?.hardware,
    functionsOf: (name) => ownImages.get(name) ?? sharedImage,
    ...(taskSet.isolated && { copyMessage }),
  });
  const threads =
    jobs > 1
      ? await (await import("./parallel/split.js")).split(os, taskSet, { ...options, jobs, scheme, isOutOfTime })
      : undefined;
  for (const name of taskSet.isolated && images ? taskSet.withWork : []) {
    if (!threads?.runs(name)) ownImages.set(name, await images!.loadCopy(taskSet, options, isOutOfTime));
  }

  const startMs = performance.now();
  deadlineMs = startMs + 1000 * timeoutSeconds;
  let [turnMs, progressMs, isInterrupted] = [0, startMs + PROGRESS_INTERVAL_MS, false];
  const onSigint = (): void => void (isInterrupted = true);
  const isTurnOver = (): boolean => os.isOver || performance.now() >= turnMs;
  os.onHostTurn = () => void (isTurnOver() && kernel.pause());
  const runTurn = (): void => void (board ? board.run(isTurnOver) : kernel.run());
  // The watchdog also ends a wait for another thread.
  const isGuarded = (taskSet.hasUserCode || threads) && (stopOnSigint || timeoutSeconds < Infinity);
  const watchdog = isGuarded ? new Watchdog(stopOnSigint === true) : undefined;

  async function run(): Promise<Ending> {
    while (!os.isOver) {
      if (isInterrupted || signal?.aborted) return { outcome: "interrupted" };
      if (performance.now() >= deadlineMs) return { outcome: "timeout" };
      turnMs = performance.now() + HOST_TURN_MS;
      if (watchdog) await watchdog.guard(deadlineMs, runTurn);
      else runTurn();
      if (onProgress && performance.now() >= progressMs) {
        progressMs = performance.now() + PROGRESS_INTERVAL_MS;
        onProgress({
          nowNs: os.calendar.nowNs,
          durationNs: taskSet.durationNs,
          hostSeconds: (performance.now() - startMs) / 1000,
        });
      }
      if (!os.isOver) await setImmediate();
    }
    return { outcome: "finished" };
  }

  if (stopOnSigint) process.on("SIGINT", onSigint);
  const ending = await run()
    .catch((error: unknown) =>
      performance.now() >= deadlineMs && error instanceof OsFault
        ? ({ outcome: "timeout" } as const)
        : endingFor(error),
    )
    .finally(() => (process.off("SIGINT", onSigint), threads?.stop()));
  const hostSeconds = (performance.now() - startMs) / 1000;
  for (const core of os.cores) core.endSpan();
  const { name, policyName: policy } = taskSet;
  return {
    format: 1,
    kind: "schedule",
    name,
    policy,
    ...ending,
    exitCode: STATUSES[ending.outcome],
    hostSeconds,
    ...reportOs(os),
    ...(board && { platform: board.finish() }),
  };
}

function endingFor(error: unknown): Ending {
  if (error instanceof CutOff) return { outcome: error.outcome };
  if (error instanceof OsFault) return { outcome: error.outcome, problem: printable(error.message) };
  if (error instanceof GuestFault) return { outcome: "fault", problem: error.message };
  throw error;
}
