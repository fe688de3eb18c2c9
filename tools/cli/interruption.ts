import { constants } from "node:os";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** For a command that has to tidy up: from now on, a signal to stop only sets the exit status and aborts this. */
export function catchStopSignals(): AbortSignal {
  const interruption = new AbortController();
  const interrupt = (name: (typeof STOP_SIGNALS)[number]): void => {
    process.exitCode = 128 + constants.signals[name];
    interruption.abort();
  };
  // Not `once`: npm passes a terminal's Ctrl-C on, so it can arrive twice.
  for (const name of STOP_SIGNALS) process.on(name, interrupt);
  return interruption.signal;
}
