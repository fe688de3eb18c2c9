/** What passes between the OS model and the code of a task, which may run on another thread. */
import type { TaskKit } from "../../../kernel/os/task-api.js";
import type { Stream } from "../../threads/stream.js";
import type { Packed } from "../messages.js";

export type ServiceName = Exclude<keyof TaskKit, "name" | "job" | "random" | "access" | "call">;

/** Something that the code has done, apart from delays and accesses. */
export type Deed =
  | { kind: "service"; name: ServiceName; args: Packed[]; isLast: boolean; awaitsAnswer: boolean }
  | { kind: "failure"; message: string; isFault: boolean }
  | { kind: "image"; to: "stdout" | "stderr"; bytes: Uint8Array }
  | { kind: "console"; to: "stdout" | "stderr"; text: string | Uint8Array }
  | { kind: "warning"; line: string };

/** The first number of an entry, unless that is a delay. */
export const enum Entry {
  read = -1,
  write = -2,
  deed = -3,
  endOfJob = -4,
}

/** A stretch of one task's steps. */
export interface Chunk {
  /** Pairs: a delay and how often it comes, or an `Entry` and its address or its index in `deeds`. */
  entries: Float64Array;
  deeds: Deed[];
}

/** Where the model is, and how far the code may go. */
export interface Permit {
  nowNs: number;
  /** Of further jobs that it may begin. */
  releasesNs: number[];
  /** Of all of the task's execution. */
  untilNs: number;
  takenChunks: number;
  /** The model cannot go on without the next chunk. */
  isNeeded: boolean;
  /** The result of the service that the code waits in. */
  answer?: { value: Packed };
}

export const NO_PERMIT: Permit = { nowNs: 0, releasesNs: [], untilNs: 0, takenChunks: 0, isNeeded: false };

/** In both directions, a message starts with the index of its task. */
export function putChunk(stream: Stream, task: number, { entries, deeds }: Chunk): void {
  stream.put(task);
  stream.put(entries.length);
  for (let index = 0; index < entries.length; index++) stream.put(entries[index]);
  stream.put(deeds.length);
  if (deeds.length > 0) stream.putValue(deeds);
  stream.flush();
}

export function takeChunk(stream: Stream): Chunk {
  const entries = new Float64Array(stream.take());
  for (let index = 0; index < entries.length; index++) entries[index] = stream.take();
  return { entries, deeds: stream.take() > 0 ? stream.takeValue() : [] };
}

export function putPermit(stream: Stream, task: number, permit: Permit): void {
  const { nowNs, releasesNs, untilNs, takenChunks, isNeeded, answer } = permit;
  for (const number of [
    task,
    nowNs,
    releasesNs.length,
    ...releasesNs,
    untilNs,
    takenChunks,
    Number(isNeeded),
    answer ? 1 : 0,
  ])
    stream.put(number);
  if (answer) stream.putValue(answer);
  stream.flush();
}

export function takePermit(stream: Stream): Permit {
  return {
    nowNs: stream.take(),
    releasesNs: Array.from({ length: stream.take() }, () => stream.take()),
    untilNs: stream.take(),
    takenChunks: stream.take(),
    isNeeded: stream.take() === 1,
    answer: stream.take() === 1 ? stream.takeValue() : undefined,
  };
}

/** Each worker has two streams of the team. */
export function streamsOf(streams: Stream[], thread: number): { permits: Stream; chunks: Stream } {
  return { permits: streams[2 * thread - 2], chunks: streams[2 * thread - 1] };
}
