import type { Processor } from "./processor.js";

/** A device's event that is nearer than this is probably another core's use of the bus, which changes nothing here. */
const NEAR_EVENT_CYCLES = 256;
const MIN_WINDOW_CYCLES = 2 ** 14;
/** Being put back wastes up to two windows, so there are this many in the usual time between two changes of a line. */
const WINDOWS_PER_CHANGE = 16;

/**
 * Lets a core that another one may interrupt run ahead all the same, on its own memory alone. If one of its interrupt
 * lines changes before the kernel has caught up, it is put back and run again up to that moment.
 */
export class Speculation {
  private restore: (() => void) | undefined = undefined;
  private lastChangeCycles = 0;
  private lastGapCycles = 0;

  constructor(private readonly processor: Processor) {}

  /** Returns how far the core may go, unless it cannot speculate now. */
  begin(stopCycles: number, deviceCycles: number): number | undefined {
    const { processor } = this;
    const { core, translator } = processor;
    const { cycles, instructions } = core;
    const eventCycles = deviceCycles - cycles > NEAR_EVENT_CYCLES ? deviceCycles : Infinity;
    const gapCycles = Math.max(this.lastGapCycles, cycles - this.lastChangeCycles);
    const windowCycles = Math.max(MIN_WINDOW_CYCLES, Math.ceil(gapCycles / WINDOWS_PER_CHANGE));
    const endCycles = Math.min(cycles + windowCycles, stopCycles, eventCycles, processor.deviceEventCycles);
    // Neither the calls of tracked functions nor what an observer has seen can be undone.
    if (
      endCycles <= cycles ||
      !core.exceptions.isInterruptible ||
      core.exceptions.hasInterrupt ||
      processor.tracksFunctions ||
      core.observer
    )
      return undefined;
    const [restoreRegisters, nativeInstructions] = [core.registers.snapshot(), translator.instructions];
    this.restore = () => {
      core.memory.undoLog!.undo();
      restoreRegisters();
      [core.cycles, core.instructions, translator.instructions] = [cycles, instructions, nativeInstructions];
    };
    core.memory.undoLog!.start();
    processor.unmaskedUntilCycles = processor.deviceEventCycles = Infinity;
    return endCycles;
  }

  commit(): void {
    this.restore = undefined;
    this.processor.core.memory.undoLog!.stop();
  }

  /** Returns whether the core had gone further. */
  rewindTo(cycles: number): boolean {
    const { restore, processor } = this;
    this.lastGapCycles = cycles - this.lastChangeCycles;
    this.lastChangeCycles = cycles;
    if (!restore || processor.cycles <= cycles) return false;
    this.restore = undefined;
    restore();
    // It has come further before, so nothing stops it on the way.
    processor.withoutHalts(() => processor.run(cycles - processor.cycles));
    return true;
  }
}
