import { Clock, type Behavior, type Kernel } from "../../kernel/sldl/kernel.js";
import type { Pause, Processor } from "./processor.js";

/** No instruction takes longer. A longer step is a whole native call, which is one wait also in lockstep. */
const MAX_INSTRUCTION_CYCLES = 32;

/** The SLDL wrapper: a process that runs the processor, and then waits for as long as that took. */
export class Wrapper {
  private stopAtCycles = 0;
  private pause: Pause = "budget";

  constructor(
    private readonly kernel: Kernel,
    private readonly processor: Processor,
    clockHz: number,
    lockstep: boolean,
  ) {
    kernel.spawn("processor", this.behavior(new Clock(clockHz), lockstep));
  }

  /** Runs the kernel up to the first instruction boundary at or after `cycles`. It may stop sooner. */
  runUntil(cycles: number): Pause {
    this.stopAtCycles = cycles;
    this.kernel.run();
    return this.pause;
  }

  private *behavior(clock: Clock, lockstep: boolean): Behavior {
    const { kernel, processor } = this;
    for (let waitedCycles = 0; ;) {
      const freeCycles = lockstep ? 1 : Math.max(1, clock.cyclesToCover(kernel.psUntilNextActivity));
      const budgetCycles = Math.min(freeCycles, this.stopAtCycles - processor.cycles);
      this.pause = processor.run(budgetCycles);

      const spentCycles = processor.cycles - waitedCycles;
      waitedCycles += spentCycles;
      if (lockstep && spentCycles <= MAX_INSTRUCTION_CYCLES) {
        for (let cycle = 0; cycle < spentCycles; cycle++) yield clock.tick();
      } else {
        yield* clock.wait(spentCycles);
      }
      if (this.pause === "exit") return;
      if (this.pause !== "budget" || waitedCycles >= this.stopAtCycles) {
        kernel.pause();
        yield 0;
      }
    }
  }
}
