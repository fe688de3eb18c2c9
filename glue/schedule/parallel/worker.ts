/** A thread that runs the code of some cores' tasks for the OS model on thread 0. */
import type { Body } from "../../../kernel/os/task-api.js";
import { importModule } from "../../platform/user-module.js";
import type { Team } from "../../threads/team.js";
import type { TaskSet } from "../description.js";
import { putChunk, streamsOf, takePermit } from "./protocol.js";
import { Share, type ShareSetup } from "./share.js";

export interface WorkOrder {
  origin: TaskSet["origin"];
  /** By thread. */
  shares: ShareSetup[];
}

export async function work(team: Team, { origin, shares }: WorkOrder): Promise<void> {
  // Thread 0 has shown what the files print as they load.
  process.stdout.write = process.stderr.write = () => true;
  const setup = shares[team.index];
  const share = await Share.load(setup, await loadBodies(setup, origin), () => false);
  const { permits, chunks } = streamsOf(team.streams, team.index);

  // Permits are also read while `chunks` is full, or both threads could wait for room.
  let isReading = false;
  team.hasSpareWork = () => !isReading && permits.readySlots > 0;
  team.doSpareWork = () => {
    if (!team.hasSpareWork()) return false;
    isReading = true;
    while (permits.readySlots > 0) share.recorders.get(permits.take())!.accept(takePermit(permits));
    isReading = false;
    return true;
  };
  for (;;) {
    team.doSpareWork();
    const recorder = share.next();
    if (recorder) putChunk(chunks, recorder.index, share.record(recorder));
    else team.waitUntil(() => share.next() !== undefined);
  }
}

/** Only lists of steps need the task set to be read again, which takes longer than all else in a thread's start. */
async function loadBodies({ tasks }: ShareSetup, { source, settings, bundles }: WorkOrder["origin"]): Promise<Body[]> {
  const sources = tasks.flatMap((task) => task.source ?? []);
  if (sources.length === tasks.length) {
    return Promise.all(
      sources.map(async ({ file, exportName }) => (await importModule(file, bundles))[exportName] as Body),
    );
  }
  const taskSet = await (await import("../file/read.js")).readTaskSet(source, settings, bundles);
  return tasks.map(({ index }) => taskSet.tasks[index].body as Body);
}
