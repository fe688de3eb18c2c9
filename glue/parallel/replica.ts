/**
 * Every thread runs the same kernel, bus and devices, and so does the same **common** work in the same order. Only one
 * thread can do a core's **own** work. It tells the others each effect of that on the common part, and then its result.
 */
import { GuestFault, InputError } from "../../iss/errors.js";
import type { Stream } from "../threads/stream.js";
import type { Team } from "../threads/team.js";
import { CutOff } from "../watchdog.js";

/** Effects are numbered from 0. */
const enum Tag {
  nothing = -1,
  number = -2,
  value = -3,
  error = -4,
}

type SentError = [kind: "fault" | "input" | "cut" | "other", message: string, detail?: string];

/** The first streams of the team, one for each thread, are this class's. */
export class Replica {
  private isOwnWork = false;
  private readonly effects: ((from: Stream) => void)[] = [];
  private readonly out: Stream;

  constructor(readonly team: Team) {
    this.out = team.streams[team.index];
  }

  /** All threads must declare the same effects in the same order. In common work, sending one does nothing. */
  effect<Args extends unknown[]>(
    write: (to: Stream, ...args: Args) => void,
    replay: (from: Stream) => void,
  ): (...args: Args) => void {
    const tag = this.effects.push(replay) - 1;
    return (...args) => {
      if (!this.isOwnWork) return;
      this.out.put(tag);
      write(this.out, ...args);
      this.out.flush();
    };
  }

  /** The same, for one that is rare enough to have its arguments cloned. */
  clonedEffect<Args extends unknown[]>(replay: (...args: Args) => void): (...args: Args) => void {
    return this.effect<Args>(
      (to, ...args) => to.putValue(args),
      (from) => replay(...from.takeValue<Args>()),
    );
  }

  /** For what the other threads do when they replay an effect. */
  inCommon<Result>(act: () => Result): Result {
    const { isOwnWork } = this;
    this.isOwnWork = false;
    try {
      return act();
    } finally {
      this.isOwnWork = isOwnWork;
    }
  }

  /** Own work. An error is thrown on every thread. */
  on<Result>(thread: number, compute: () => Result): Result {
    if (thread !== this.team.index) return this.follow(this.team.streams[thread]) as Result;
    if (this.isOwnWork) return compute();
    this.isOwnWork = true;
    try {
      return this.sendResult(compute());
    } catch (error) {
      throw this.sendError(error);
    } finally {
      this.isOwnWork = false;
    }
  }

  async onPatiently<Result>(thread: number, compute: () => Promise<Result>): Promise<Result> {
    const from = this.team.streams[thread];
    if (thread !== this.team.index) {
      await this.team.waitPatiently(() => from.readySlots > 0);
      return this.follow(from) as Result;
    }
    this.isOwnWork = true;
    try {
      return this.sendResult(await compute());
    } catch (error) {
      throw this.sendError(error);
    } finally {
      this.isOwnWork = false;
    }
  }

  private sendResult<Result>(result: Result): Result {
    const { out } = this;
    out.put(result === undefined ? Tag.nothing : typeof result === "number" ? Tag.number : Tag.value);
    if (typeof result === "number") out.put(result);
    else if (result !== undefined) out.putValue(result);
    out.flush();
    return result;
  }

  private sendError(error: unknown): unknown {
    this.out.put(Tag.error);
    this.out.putValue(describe(error));
    this.out.flush();
    return error;
  }

  private follow(from: Stream): unknown {
    for (;;) {
      const tag = from.take();
      if (tag === Tag.nothing) return undefined;
      if (tag === Tag.number) return from.take();
      if (tag === Tag.value) return from.takeValue();
      if (tag === Tag.error) throw revive(from.takeValue());
      try {
        this.effects[tag](from);
      } catch (error) {
        // The core has met the same fault, and its thread says what comes of it.
        if (!(error instanceof GuestFault)) throw error;
      }
    }
  }
}

function describe(error: unknown): SentError {
  if (error instanceof GuestFault) return ["fault", error.message, error.hint];
  if (error instanceof InputError) return ["input", error.message];
  if (error instanceof CutOff) return ["cut", error.outcome];
  return error instanceof Error ? ["other", error.message, error.stack] : ["other", String(error)];
}

function revive([kind, message, detail]: SentError): Error {
  if (kind === "fault") return new GuestFault(message, detail);
  if (kind === "input") return new InputError(message);
  return kind === "cut" ? new CutOff(message) : Object.assign(new Error(message), { stack: detail });
}
