import type { Target } from "../../kernel/hardware/transport.js";
import type { CoreState, Outcome, PickOptions } from "../api.js";
import type { CoreMaster } from "../hardware/bus-interface.js";
import { CoreWrapper, type Surroundings } from "./core-wrapper.js";
import type { Processor } from "./processor.js";

/** What the first thread is about to do, so that the others do the same. */
export type Command =
  | { kind: "slice"; stopCycles: number; maxCycles: number }
  | { kind: "pick"; options: PickOptions }
  | { kind: "report"; outcome: Outcome; resumable: boolean }
  | { kind: "core"; name: string; method: keyof CoreState; args: unknown[] };

/**
 * How a machine is spread over threads. Each thread has the whole machine, but runs only its own processors. This one
 * is for a single thread; `glue/parallel/` has the other. A `name` is that of a core or a processor.
 */
export class Spread {
  /** Whether `on` would just call its function. */
  isHere(_name: string): boolean {
    return true;
  }

  /** Calls `compute` on the thread that runs that core, and gives every thread the result. */
  on<Result>(_name: string, compute: () => Result): Result {
    return compute();
  }

  onPatiently<Result>(_name: string, compute: () => Promise<Result>): Promise<Result> {
    return compute();
  }

  /** Does `act`, and has the other threads do it too. */
  together<Result>(_command: Command, act: () => Result): Result {
    return act();
  }

  /** After an error that may have left the threads out of step. */
  abandon(): void {}

  wrapCore(name: string, processor: Processor, clockHz: number, around: Surroundings): CoreWrapper {
    return new CoreWrapper(name, processor, clockHz, around);
  }

  wrapMaster(_core: CoreWrapper, master: CoreMaster): CoreMaster {
    return master;
  }
}

/** A processor's own memory, as other masters of the bus see it. */
export function privateTarget(target: Target, cores: CoreWrapper[], spread: Spread): Target {
  if (cores.length === 0) return target;
  const { name, sizeBytes, waits, direct } = target;
  return {
    name,
    sizeBytes,
    waits,
    direct,
    access(offset, writes, payload, beat) {
      for (const core of cores) core.finishLead();
      const response = target.access(offset, writes, payload, beat);
      if (!writes) payload.data[beat] = spread.on(cores[0].name, () => payload.data[beat]);
      return response;
    },
  };
}
