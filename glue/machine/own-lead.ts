import { GuestFault } from "../../iss/errors.js";
import { Lead, type Stop } from "./lead.js";
import type { Pause, Processor } from "./processor.js";
import { Speculation } from "./speculation.js";

/** Others wait for the first stop, so stretches start short. The longest bounds how far a core's counts run ahead. */
const FIRST_STRETCH_CYCLES = 2 ** 12;
export const MAX_STRETCH_CYCLES = 2 ** 16;
/** A thread hears of the others only between stretches, so even a short lead needs several. */
const MIN_STRETCHES = 8;

export interface CountedStop extends Stop {
  instructions: number;
  nativeInstructions: number;
}

/** The lead of a core that this thread runs. */
export class OwnLead extends Lead<CountedStop> {
  /** Of the last stretch. */
  pause: Pause = "budget";
  onStop: ((stop: Stop) => void) | undefined = undefined;
  readonly speculation: Speculation | undefined;
  private fault: GuestFault | undefined = undefined;
  private endCycles = 0;
  private stretchCycles = 0;
  private maxStretchCycles = 0;

  constructor(private readonly processor: Processor) {
    super();
    this.speculation = processor.core.memory.undoLog && new Speculation(processor);
  }

  /** The processor's limits must have been planned. Does nothing if the core cannot go on alone. */
  begin(endCycles: number, deviceCycles: number, mayBeInterrupted: boolean): void {
    const { processor, speculation } = this;
    const speculativeEndCycles = mayBeInterrupted ? speculation?.begin(endCycles, deviceCycles) : undefined;
    const isBlocked = processor.core.exceptions.isInterruptible && processor.unmaskedUntilCycles <= processor.cycles;
    if (speculativeEndCycles === undefined && (isBlocked || endCycles <= processor.cycles)) return;
    this.endCycles = speculativeEndCycles ?? endCycles;
    this.stretchCycles = FIRST_STRETCH_CYCLES;
    const shareCycles = Math.ceil((this.endCycles - processor.cycles) / MIN_STRETCHES);
    this.maxStretchCycles = Math.max(FIRST_STRETCH_CYCLES, Math.min(shareCycles, MAX_STRETCH_CYCLES));
    processor.settledUntilCycles = 0;
    this.restart(speculativeEndCycles === undefined ? "plain" : "speculative");
  }

  /** At its last stop. A fault waits until then, so that all that comes before it has happened. */
  end(): void {
    const { fault } = this;
    this.fault = undefined;
    this.restart("none");
    if (fault) throw fault;
  }

  /** Puts a speculative lead back. */
  cutAt(cycles: number): void {
    this.restart("none");
    this.speculation!.rewindTo(cycles);
  }

  protected makeStop(): CountedStop {
    const { processor } = this;
    const roomCycles = (): number =>
      this.kind === "speculative" ? processor.core.memory.undoLog!.roomCycles : Infinity;
    const stretchEndCycles = Math.min(this.endCycles, processor.cycles + Math.min(this.stretchCycles, roomCycles()));
    this.stretchCycles = Math.min(2 * this.stretchCycles, this.maxStretchCycles);
    this.pause = this.runUntil(stretchEndCycles);
    const { cycles, core, translator } = processor;
    const goesOn = this.pause === "budget" && cycles >= stretchEndCycles && cycles < this.endCycles;
    const isLast = !goesOn || roomCycles() < FIRST_STRETCH_CYCLES;
    const stop = { cycles, isLast, instructions: core.instructions, nativeInstructions: translator.instructions };
    this.onStop?.(stop);
    return stop;
  }

  private runUntil(cycles: number): Pause {
    try {
      return this.processor.run(cycles - this.processor.cycles, this.endCycles);
    } catch (error) {
      if (!(error instanceof GuestFault)) throw error;
      // After a speculative lead it will happen again, if the core really gets there.
      if (this.kind === "plain") this.fault = error;
      return "later";
    }
  }
}
