/** Checks a list of steps, and turns it into a body. */
import type { Body, Service, Steps, TaskKit } from "../../../kernel/os/task-api.js";
import { listOf, wholeOf } from "../../platform/draft.js";
import type { KeyPath } from "../../typed-file/tree.js";
import { parseBytes } from "../../units.js";
import { nsOf, type TaskSetDraft } from "./draft.js";
import { describeDuration } from "./durations.js";
import type { Names } from "./names.js";
import type { DurationSpec, StepKeys, StepSpec } from "./spec.js";

const WORD_BYTES = 4;
/** Steps may take no time, and then nothing could end a job that had too many. */
const MAX_STEPS_PER_JOB = 100_000_000;
const BLOCKING = new Set(["lock", "take", "receive", "meet", "waitForInterrupt", "sleep", "join"]);
const CHANNEL_KINDS = {
  lock: ["mutex"],
  unlock: ["mutex"],
  take: ["semaphore"],
  give: ["semaphore"],
  send: ["queue", "handshake"],
  receive: ["queue", "handshake"],
  meet: ["barrier"],
} as const;

export interface Work {
  body: Body | number;
  /** NaN if it is not known. */
  longestNs: number;
}

/** It yields once, or else has steps of its own. */
type Action = { longestNs: number; stepCount: number } & (
  { next: (task: TaskKit) => number | Service; play?: undefined } | { play: (task: TaskKit, endsJob: boolean) => Steps }
);

function single(next: (task: TaskKit) => number | Service, longestNs = 0): Action {
  return { next, longestNs, stepCount: 1 };
}

function* play(actions: Action[], times: number, task: TaskKit, endsJob: boolean): Steps {
  for (let round = 1; round <= times; round++) {
    for (let index = 0; index < actions.length; index++) {
      const action = actions[index];
      const isLast = endsJob && round === times && index === actions.length - 1;
      if (action.play) {
        yield* action.play(task, isLast);
      } else {
        const next = action.next(task);
        yield isLast && typeof next !== "number" ? Object.assign(next, { isLast: true }) : next;
      }
    }
  }
}

/** Compiles the job of one task or handler. */
export class StepCompiler {
  /** The mutexes that the job holds at this point, and where it locked them. */
  private readonly held = new Map<string, KeyPath>();

  constructor(
    private readonly draft: TaskSetDraft,
    private readonly names: Names,
    private readonly owner: { name: string; isHandler: boolean },
  ) {}

  execution(path: KeyPath, spec: DurationSpec): Work {
    const { fixedNs, longestNs, drawNs } = describeDuration(this.draft, path, spec);
    return { body: fixedNs ?? bodyOf(single(drawNs)), longestNs };
  }

  function(path: KeyPath, name: string, args: readonly (string | number)[]): Work {
    return { body: bodyOf(this.call(path, name, args)), longestNs: NaN };
  }

  steps(path: KeyPath, specs: readonly StepSpec[]): Work {
    const action = this.list(path, specs, 1);
    for (const [mutex, at] of this.held) throw this.draft.refusal(at, `the job ends without unlocking ${mutex}`);
    return { body: bodyOf(action), longestNs: action.longestNs };
  }

  private list(path: KeyPath, specs: readonly StepSpec[], times: number): Action {
    const heldBefore = [...this.held.keys()];
    const actions = specs.map((spec, index) => this.step([...path, index], spec));
    const changed = [...heldBefore, ...this.held.keys()].find((it) => heldBefore.includes(it) !== this.held.has(it));
    if (times > 1 && changed) throw this.draft.refusal(path, `repeated steps must both lock and unlock ${changed}`);
    const total = (key: "longestNs" | "stepCount"): number => times * actions.reduce((sum, it) => sum + it[key], 0);
    const stepCount = total("stepCount");
    if (stepCount > MAX_STEPS_PER_JOB) throw this.draft.refusal(path, "a job has at most 100 million steps");
    return { play: (task, endsJob) => play(actions, times, task, endsJob), longestNs: total("longestNs"), stepCount };
  }

  private step(stepPath: KeyPath, spec: StepSpec): Action {
    const { draft, names } = this;
    if (typeof spec === "string") {
      this.checkMayBlock(stepPath, spec);
      return single(spec === "sleep" ? (task) => task.sleep() : (task) => task.join());
    }
    if ((spec.repeat === undefined) !== (spec.steps === undefined)) {
      throw draft.refusal(stepPath, "repeat and steps go together");
    }
    const [key, second] = (Object.keys(spec) as (keyof StepKeys)[]).filter((each) => each !== "steps");
    if (!key) throw draft.refusal(stepPath, "the step is empty");
    if (second) throw draft.refusal(stepPath, `${key} and ${second} must each be a step of their own in the list`);
    const path = [...stepPath, key];
    if (BLOCKING.has(key)) this.checkMayBlock(path, key);
    if ((key === "read" || key === "write" || key === "touch") && draft.spec.platform === undefined) {
      throw draft.refusal(path, "this step needs a platform, and the task set names none");
    }
    switch (key) {
      case "execute": {
        const { drawNs, longestNs } = describeDuration(draft, path, spec.execute!);
        return single(drawNs, longestNs);
      }
      case "sleep": {
        const sleepNs = nsOf(spec.sleep);
        return single((task) => task.sleep(sleepNs));
      }
      case "read": {
        const address = this.wordAddress(path, spec.read!);
        return single((task) => task.read(address));
      }
      case "write": {
        const [address, value] = [this.wordAddress(path, spec.write![0]), wholeOf(spec.write![1]) >>> 0];
        return single((task) => task.write(address, value));
      }
      case "touch":
        return this.touch(path, spec.touch!);
      case "call": {
        const [name, ...args] = listOf(spec.call!);
        return this.call(path, String(name), args);
      }
      case "repeat":
        return this.list([...stepPath, "steps"], spec.steps!, wholeOf(spec.repeat!));
    }
    const name = spec[key]!;
    if (key === "waitForInterrupt") names.check(path, name, "interrupt");
    else if (key === "startTimer" || key === "stopTimer") names.check(path, name, "timer");
    else if (key === "resume" || key === "fork") names.check(path, name, "task");
    else this.useChannel(path, key, name);
    if (key === "fork" && !names.forks.has(name)) names.forks.set(name, path);
    return single((task) => task[key](name));
  }

  private checkMayBlock(path: KeyPath, what: string): void {
    if (this.owner.isHandler) {
      throw this.draft.refusal(path, `${what} can block, and a handler must not; use a task that is on the interrupt`);
    }
  }

  private useChannel(path: KeyPath, key: keyof typeof CHANNEL_KINDS, name: string): void {
    this.names.useChannel(path, name, CHANNEL_KINDS[key], this.owner.name);
    if (key === "unlock" && !this.held.delete(name)) throw this.draft.refusal(path, `the job has not locked ${name}`);
    if (key !== "lock") return;
    if (this.held.has(name)) throw this.draft.refusal(path, `the job has already locked ${name}`);
    this.held.set(name, path);
  }

  private wordAddress(path: KeyPath, written: string | number): number {
    const address = wholeOf(written);
    if (address % WORD_BYTES !== 0) throw this.draft.refusal(path, "the address of a word is a multiple of 4");
    return address;
  }

  private call(path: KeyPath, name: string, written: readonly (string | number)[]): Action {
    if (this.draft.spec.image === undefined) {
      throw this.draft.refusal(path, "a function needs an image, and the task set names none");
    }
    if (!this.names.calls.has(name)) this.names.calls.set(name, path);
    this.names.withWork.add(this.owner.name);
    const args = written.map(wholeOf);
    return single((task) => task.call(name, ...args).ns, NaN);
  }

  private touch(path: KeyPath, spec: NonNullable<StepKeys["touch"]>): Action {
    const baseAddress = wholeOf(spec.base);
    const sizeBytes = parseBytes(String(spec.size));
    const strideBytes = parseBytes(String(spec.stride ?? WORD_BYTES));
    const eachNs = nsOf(spec.each) ?? 0;
    if (baseAddress + sizeBytes > 2 ** 32) throw this.draft.refusal([...path, "size"], "it ends beyond 4 GiB");
    const stepCount = Math.ceil(sizeBytes / strideBytes);
    return {
      longestNs: stepCount * eachNs,
      stepCount,
      *play(task) {
        for (let offset = 0; offset < sizeBytes; offset += strideBytes) {
          task.access(baseAddress + offset, spec.writes ?? false);
          if (eachNs > 0) yield eachNs;
        }
      },
    };
  }
}

function bodyOf(action: Action): Body {
  const actions = [action];
  return action.play ? (task) => action.play(task, true) : (task) => play(actions, 1, task, true);
}
