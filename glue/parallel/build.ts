/** Builds one thread's copy of a platform. */
import type { LoadOptions } from "../api.js";
import { assemble } from "../hardware/assemble.js";
import type { LoadedImage } from "../hardware/processors.js";
import type { Machine } from "../machine/machine.js";
import type { Platform } from "../platform/description.js";
import type { OutputStream } from "../semihosting/console-output.js";
import { writeFully } from "../semihosting/host-streams.js";
import { readParallelOptions } from "../threads/options.js";
import { Team } from "../threads/team.js";
import { spareWork } from "./schemes.js";
import { threadsOfProcessors } from "./split.js";
import { ThreadSpread } from "./thread-spread.js";

export { obstacleToSplitting } from "./split.js";

/** What another thread needs to build the same machine. */
export interface PlatformTask {
  source: string | Uint8Array;
  options: LoadOptions;
  reportsInterrupts: boolean;
}

export function startThreads(platform: Platform, source: PlatformTask["source"], options: LoadOptions): Team {
  const threads = threadsOfProcessors(platform, options.jobs!);
  const indexes = [...new Set(threads)].sort((a, b) => a - b);
  const labels = indexes.map((thread) =>
    platform.processors.flatMap(({ name }, index) => (threads[index] === thread ? name : [])).join(", "),
  );
  const coreThreads = platform.processors.flatMap(({ coreNames }, index) => coreNames.map(() => threads[index]));
  const plain = Object.entries(options).filter(([key, value]) => typeof value !== "function" && key !== "stdin");
  const task: PlatformTask = { source, options: Object.fromEntries(plain), reportsInterrupts: !!options.onInterrupt };
  return Team.start("platform", task, labels, [...indexes, ...coreThreads]);
}

export function buildOnThread(
  team: Team,
  platform: Platform,
  loaded: LoadedImage,
  options: LoadOptions,
  reportsInterrupts: boolean,
): Machine & { spread: ThreadSpread } {
  const spread = new ThreadSpread(team, platform, threadsOfProcessors(platform, options.jobs!));
  const { replica } = spread;
  const isFirst = team.index === 0;
  /** Only the first thread talks to the host. */
  const toHost = <Args extends unknown[]>(act: (...args: Args) => void): ((...args: Args) => void) =>
    replica.clonedEffect<Args>(isFirst ? act : () => {});
  const { stderr = (bytes: Uint8Array): void => writeFully(2, bytes), onWarning, onInterrupt } = options;
  const forwarded: LoadOptions = {
    stderr: toHost(stderr),
    onWarning: toHost((line: string) => onWarning?.(line)),
    onInterrupt: reportsInterrupts ? toHost(onInterrupt!) : undefined,
  };
  const machine = assemble(platform, loaded, { kind: "exact" }, { ...options, ...(!isFirst && forwarded) }, spread);

  const { output } = machine.programs.find(({ isLoadedImage }) => isLoadedImage)!.semihost;
  const write = toHost((stream: OutputStream, bytes: Uint8Array) => output.write(stream, bytes));
  const flush = toHost(() => output.flush());
  if (!isFirst) output.forwardTo({ write, flush, pipeClosed: false });
  for (const { memory } of machine.programs)
    memory.onPublish = replica.clonedEffect((address: number, bytes: Uint8Array) => memory.write(address, bytes));
  team.doSpareWork = spareWork(readParallelOptions(options).scheme, spread.cores, machine.wrapper.kernel);
  return { ...machine, spread };
}
