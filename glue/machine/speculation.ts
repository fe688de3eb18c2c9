import { GuestFault } from "../../iss/errors.js";
import { MAX_UNDO_CYCLES } from "../../iss/memory/undo-log.js";
import type { Processor } from "./processor.js";

/** A device's event that is nearer than this is probably another core's use of the bus, which changes nothing here. */
const NEAR_EVENT_CYCLES = 256;
const WINDOW_CYCLES = MAX_UNDO_CYCLES / 2;

/**
 * Lets a core that another one may interrupt run ahead all the same, on its own memory alone. If one of its interrupt
 * lines changes before the kernel has caught up, it is put back and run again up to that moment.
 */
export class Speculation {
  private restore: (() => void) | undefined = undefined;

  constructor(private readonly processor: Processor) {}

  run(stopCycles: number, deviceCycles: number): void {
    const { processor } = this;
    const { core, translator } = processor;
    const { cycles, instructions } = core;
    const eventCycles = deviceCycles - cycles > NEAR_EVENT_CYCLES ? deviceCycles : Infinity;
    const endCycles = Math.min(cycles + WINDOW_CYCLES, stopCycles, eventCycles, processor.deviceEventCycles);
    // Calls of tracked functions cannot be undone.
    if (
      endCycles <= cycles ||
      !core.exceptions.isInterruptible ||
      core.exceptions.hasInterrupt ||
      processor.tracksFunctions
    )
      return;
    const [restoreRegisters, nativeInstructions] = [core.registers.snapshot(), translator.instructions];
    this.restore = () => {
      core.memory.undoLog!.undo();
      restoreRegisters();
      [core.cycles, core.instructions, translator.instructions] = [cycles, instructions, nativeInstructions];
    };
    core.memory.undoLog!.start();
    this.runUntil(endCycles);
  }

  commit(): void {
    this.restore = undefined;
    this.processor.core.memory.undoLog!.stop();
  }

  /** Returns whether the core had gone further. */
  rewindTo(cycles: number): boolean {
    const { restore } = this;
    if (!restore || this.processor.cycles <= cycles) return false;
    this.restore = undefined;
    restore();
    this.runUntil(cycles);
    return true;
  }

  /** Nothing is settled, so the core stops before whatever others could see. */
  private runUntil(cycles: number): void {
    const { processor } = this;
    processor.settledUntilCycles = 0;
    processor.unmaskedUntilCycles = processor.deviceEventCycles = Infinity;
    try {
      processor.run(cycles - processor.cycles);
    } catch (error) {
      // It will happen again if the core really gets there.
      if (!(error instanceof GuestFault)) throw error;
    }
  }
}
