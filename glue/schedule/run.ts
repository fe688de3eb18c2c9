import { setImmediate } from "node:timers/promises";
import { printable } from "../../iss/elf/printable.js";
import { GuestFault } from "../../iss/errors.js";
import { OsFault } from "../../kernel/os/fault.js";
import { Os } from "../../kernel/os/os.js";
import { Kernel } from "../../kernel/sldl/kernel.js";
import { checkRunOptions } from "../options.js";
import type { ScheduleOptions, ScheduleReport } from "../schedule-api.js";
import { CutOff, Watchdog } from "../watchdog.js";
import type { TaskSet } from "./description.js";
import { reportOs } from "./report.js";

const HOST_TURN_MS = 50;
const PROGRESS_INTERVAL_MS = 100;
const STATUSES = { finished: 0, timeout: 124, deadlock: 126, fault: 126, interrupted: 130 };

type Ending = Pick<ScheduleReport, "outcome" | "problem">;

export async function runTaskSet(taskSet: TaskSet, options: ScheduleOptions = {}): Promise<ScheduleReport> {
  checkRunOptions({ timeoutSeconds: options.timeoutSeconds });
  const { timeoutSeconds = Infinity, signal, stopOnSigint, onProgress } = options;
  const board = taskSet.platform && (await (await import("./host-processor.js")).buildBoard(taskSet, options));
  const kernel = board?.kernel ?? new Kernel();
  let deadlineMs = performance.now() + 1000 * timeoutSeconds;
  const call =
    taskSet.image &&
    (await (await import("./elf-functions.js")).loadFunctions(taskSet, options, () => performance.now() > deadlineMs));
  const os = new Os(taskSet, kernel, options, { ...board?.hardware, call });

  const startMs = performance.now();
  deadlineMs = startMs + 1000 * timeoutSeconds;
  let [turnMs, progressMs, isInterrupted] = [0, startMs + PROGRESS_INTERVAL_MS, false];
  const onSigint = (): void => void (isInterrupted = true);
  const isTurnOver = (): boolean => os.isOver || performance.now() >= turnMs;
  os.onHostTurn = () => void (isTurnOver() && kernel.pause());
  const runTurn = (): void => void (board ? board.run(isTurnOver) : kernel.run());
  const isGuarded = taskSet.hasUserCode && (stopOnSigint || timeoutSeconds < Infinity);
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
    .finally(() => process.off("SIGINT", onSigint));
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
