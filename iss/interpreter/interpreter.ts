import { Heat, type Block } from "../blocks.js";
import type { Core } from "../core.js";
import { SP, type Instruction, type Location, type Trap } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { DataPort } from "./data-port.js";
import { Signal, type Machine, type Operation } from "./operation.js";
import { prepare } from "./prepare.js";

/**
 * Why an engine handed over. `yielded` covers the budget's end, a hot block and a change of state; `returned` is the
 * watched return; an instruction is a trap that has not been taken yet.
 */
export type Stop = "yielded" | "returned" | Instruction<Trap>;

/** The reference engine. */
export class Interpreter {
  /** It hands over before a block that is this hot. With 0 it runs one block at a time. */
  handOverHeat: number = Heat.trap;
  /** Sees where jump tables lead. */
  onTableJump: ((from: Block, to: Location) => void) | undefined;
  private readonly machine: Machine;

  constructor(private readonly core: Core) {
    this.machine = { words: core.words, registers: core.registers, port: new DataPort(core.memory) };
  }

  /**
   * Starts instructions while fewer than `budgetCycles` have passed, beginning with those of `block`. If one throws,
   * the core stands exactly before it.
   */
  run(block: Block, budgetCycles: number): Stop {
    const { core, handOverHeat } = this;
    const { words, blocks } = core;
    let cyclesLeft = budgetCycles;
    let executed = 0;
    let index = 0;
    try {
      for (;;) {
        const operations = block.operations ?? this.prepareBlock(block);
        block.heat++;
        words[Slot.next] = block.end;
        let result: number;
        do {
          result = operations[index]();
          cyclesLeft -= result;
        } while (++index < operations.length && cyclesLeft > 0);

        if (cyclesLeft <= 0) {
          cyclesLeft += result & (Signal.stateChanged | Signal.trap);
          if (result === Signal.trap) return block.instructions[--index] as Instruction<Trap>;
          return index === operations.length && block.indirect && this.noteJump(block) ? "returned" : "yielded";
        }
        if (block.indirect && this.noteJump(block)) return "returned";
        if (handOverHeat === 0) return "yielded";
        const following = blocks.at(words[Slot.next]);
        if (following.heat >= handOverHeat) return "yielded";
        block = following;
        executed += index;
        index = 0;
      }
    } finally {
      if (index < block.instructions.length) words[Slot.next] = block.instructions[index].location;
      core.instructions += executed + index;
      core.cycles += budgetCycles - cyclesLeft;
    }
  }

  /** Returns whether the jump is the watched return. */
  private noteJump(block: Block): boolean {
    const { words } = this.core;
    const target = words[Slot.next];
    if (target === words[Slot.watchedReturn]) return true;
    if (target === block.end) return false;
    if (this.onTableJump !== undefined && block.flow.kind === "table") this.onTableJump(block, target);
    return words[SP] >>> 0 > words[Slot.watchedStack] >>> 0;
  }

  private prepareBlock(block: Block): Operation[] {
    block.operations = block.instructions.map((instruction) => prepare(this.machine, this.core.timing, instruction));
    return block.operations;
  }
}
