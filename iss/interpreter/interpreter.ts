import { Ending, Heat, type Block } from "../blocks.js";
import type { Core } from "../core.js";
import {
  destinationOf,
  exchangeLocation,
  isTrap,
  PC,
  type Instruction,
  type Location,
  type Trap,
} from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { createDataPath, Progress, type DataPath } from "./data-path.js";
import { DataPort } from "./data-port.js";
import { CODE_CHANGED, type Machine } from "./operation.js";
import { prepare } from "./prepare.js";
import type { Step } from "./step.js";

/**
 * Why an engine handed over. `yielded` covers the budget's end, a hot block and a system instruction; `returned` is the
 * watched return, and `resumed` any return from an exception; an instruction is a trap that has not been taken yet.
 */
export type Stop = "yielded" | "returned" | "resumed" | "stalled" | Instruction<Trap>;

/** The reference engine. */
export class Interpreter {
  /** It hands over before a block that is this hot. With 0 it runs one block at a time. */
  handOverHeat: number = Heat.trap;
  /** Sees where jump tables lead. */
  onTableJump: ((from: Block, to: Location) => void) | undefined = undefined;
  private readonly machine: Machine;
  private readonly progress = new Progress();
  private readonly dataPath: DataPath;

  constructor(private readonly core: Core) {
    this.machine = { words: core.words, registers: core.registers, port: new DataPort(core), timing: core.timing };
    this.dataPath = createDataPath(this.machine, this.progress);
  }

  /**
   * Starts instructions while fewer than `budgetCycles` have passed, beginning with those of `block`. If one throws,
   * the core stands exactly before it.
   */
  run(block: Block, budgetCycles: number): Stop {
    const { core, progress } = this;
    progress.cyclesLeft = budgetCycles;
    progress.instructions = 0;
    progress.stalled = false;
    core.engineEndCycles = core.cycles + budgetCycles;
    core.words[Slot.itState] = 0;
    try {
      return this.runBlocks(block);
    } finally {
      if (progress.next !== undefined) this.standBefore(progress.next.instruction);
      core.instructions += progress.instructions;
      core.cycles += ((core.engineEndCycles - core.cycles - progress.cyclesLeft) | 0) % CODE_CHANGED;
    }
  }

  private runBlocks(first: Block): Stop {
    const { dataPath, progress, handOverHeat } = this;
    const { words, blocks, memory } = this.core;
    const hasWaits = memory.maxRefillWaitCycles > 0;
    for (let block = first; ;) {
      block.heat++;
      let next = block.end;
      if (dataPath(block.firstStep ?? this.prepareBlock(block))) {
        const { ending } = block;
        if (ending === Ending.thumbJump) next = words[PC] | 1;
        else if (ending === Ending.armJump) next = words[PC] & ~3;
        else if (ending === Ending.exchange) next = exchangeLocation(words[PC]);
        else if (ending === Ending.offset) next = destinationOf(block.instructions.at(-1)!, words[PC]);
        else if (ending === Ending.exceptionReturn) return this.returnFromException(block);
        else if (ending === Ending.system) return this.finishSystemInstruction(block);
        words[Slot.next] = next;
        if (hasWaits && ending !== Ending.none) progress.cyclesLeft -= memory.refillWaitCycles(next);
        if (block.indirect === true && this.noteJump(block, next)) return "returned";
      } else if (progress.stalled === true) {
        return "stalled";
      } else if (block.endItState !== 0) {
        words[Slot.next] = next;
        words[Slot.itState] = block.endItState;
        return "yielded";
      }
      words[Slot.next] = next;
      if (progress.cyclesLeft <= 0 || handOverHeat === 0) return "yielded";
      block = blocks.at(next);
      if (block.heat >= handOverHeat) return "yielded";
    }
  }

  private standBefore({ location, itState }: Instruction): void {
    this.core.words[Slot.next] = location;
    this.core.words[Slot.itState] = itState;
  }

  private finishSystemInstruction(block: Block): Stop {
    const { progress } = this;
    const { registers } = this.core;
    const last = block.instructions.at(-1)!;
    if (isTrap(last)) {
      this.standBefore(last);
      progress.instructions--;
      return last;
    }
    registers.location = block.end;
    return "yielded";
  }

  private returnFromException({ instructions }: Block): Stop {
    const { progress } = this;
    const { registers, words } = this.core;
    // The saved status may name no mode, and then the fault is here.
    registers.location = instructions[instructions.length - 1].location;
    registers.resume(registers.savedStatus, words[PC]);
    progress.cyclesLeft -= this.core.memory.refillWaitCycles(registers.location);
    return "resumed";
  }

  /** Returns whether the jump is the watched return. */
  private noteJump(block: Block, target: Location): boolean {
    if (block.flow.kind === "table") this.onTableJump?.(block, target);
    return this.core.isWatchedReturn(target);
  }

  private prepareBlock(block: Block): Step {
    block.firstStep = prepare(this.machine, this.core, this.progress, block.instructions);
    return block.firstStep;
  }
}
