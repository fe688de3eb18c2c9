/** A thread that runs the code of some cores' tasks for the OS model on thread 0. */
import type { Team } from "../../threads/team.js";
import type { TaskSet } from "../description.js";
import { readTaskSet } from "../file/read.js";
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
  const share = await Share.load(await readTaskSet(origin.source, origin.settings), shares[team.index], () => false);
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
