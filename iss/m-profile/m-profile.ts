import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import type { ExceptionModel, TrapOutcome } from "../exception-model.js";
import { SP, type Instruction, type Trap } from "../instruction.js";
import type { MProfileTiming } from "../timing/model.js";
import type { VectorTable } from "./vector-table.js";

/** The exception model of the Cortex-M cores. Every exception ends the run. */
export class MProfile implements ExceptionModel {
  readonly isSignalled = false;
  readonly hasInterrupt = false;
  readonly isInterruptible = false;
  readonly nextEventCycles = Infinity;

  constructor(
    private readonly core: Core,
    readonly timing: MProfileTiming,
  ) {}

  /** Without a table, the core stays at the image's entry point. */
  reset(table: VectorTable | undefined): void {
    if (!table) return;
    this.core.words[SP] = table.stackPointer;
    this.core.registers.location = table.reset;
  }

  connect(): void {}

  setInterrupt(): void {}

  takeInterrupt(): void {}

  execute({ action }: Instruction<Trap>): TrapOutcome {
    throw new GuestFault(`${action.kind} instruction`);
  }

  takeFault(fault: GuestFault): void {
    throw fault;
  }

  prepareFpu(): number {
    return 0;
  }
}
