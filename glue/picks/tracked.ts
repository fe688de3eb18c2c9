/** What the call tracker keeps of a function, and of one call. */
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import type { Location } from "../../iss/instruction.js";
import type { Engine } from "../api.js";
import type { Equivalent } from "./equivalent.js";
import type { Estimator } from "./estimators.js";
import type { Ending } from "./trials/trial.js";

/** A function whose calls are trapped, because it is picked, annotated or watched. */
export class TrackedFunction {
  calls = 0;
  /** Of the calls that have ended, with their callees. A recursive call is part of the outer one. */
  cycles = 0;
  openCalls = 0;
  /** Found out when it is first needed. */
  mayLoopToEntry: boolean | undefined = undefined;
  /** Told of each entry. What it returns is told of the end. */
  onCall: (() => Call["onEnd"]) | undefined = undefined;
  /** Like `onCall`, for annotation points. */
  onEntry: (() => void) | undefined = undefined;
  readonly isEstimated: boolean;

  constructor(
    readonly symbol: FunctionSymbol,
    /** A stub has no code of its own. */
    readonly native?: { engine: Engine; estimator: Estimator; equivalent?: Equivalent; hasOwnCode: boolean },
  ) {
    this.isEstimated = native !== undefined && native.estimator.mode !== "counted";
  }
}

export interface Call {
  /** Undefined for a call that an equivalent makes. */
  callee: TrackedFunction | undefined;
  returnTo: Location;
  stackPointer: number;
  mode: number;
  startCycles: number;
  startInstructions: number;
  estimated: boolean;
  /** Whether simulated time stands still during it. */
  frozen: boolean;
  translated: boolean;
  /** An equivalent's call ends when it says so, whatever the target does. */
  endsItself: boolean;
  /** Whether a cycle of tail calls has led back to the callee. */
  repeats: boolean;
  /** Jumps with SP as it was at the entry that did not end the call. */
  framelessJumps: number;
  open: boolean;
  /** For a call that an equivalent has made before, in a trial. */
  calledBackCycles: number | undefined;
  onEnd: ((ending: Ending, cycles: number) => void) | undefined;
}
