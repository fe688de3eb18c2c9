/** The decoded-instruction cache. */
import { hex32 } from "./bits.js";
import { decode } from "./decoder.js";
import { GuestFault } from "./errors.js";
import { flowOf, type Flow } from "./flow.js";
import { addressOf, type Instruction, type Location } from "./instruction.js";
import type { Step } from "./interpreter/step.js";
import { UnmappedAccess, type TargetMemory } from "./memory/memory.js";
import { isSystemAction, writesPc } from "./usage.js";

const MAX_INSTRUCTIONS = 64;
const RECENT_MASK = 0x3fff;
/** Zeros decode as a harmless instruction, so a wild jump would slide through them for millions of cycles. */
const EMPTY_WORDS = 32;

/** The interpreter hands over before a block whose heat has reached a chosen level. Running a block adds one. */
export const enum Heat {
  translated = 2 ** 29,
  trap = 2 ** 30,
}

/** How the value that a block's last instruction gives PC becomes a location. */
export const enum Ending {
  none,
  armJump,
  thumbJump,
  exchange,
  system,
  /** A system instruction that writes PC. */
  exceptionReturn,
}

/** Instructions that run one after another. Blocks overlap where a jump goes into the middle of one. */
export class Block {
  readonly location: Location;
  /** The location after the last instruction. */
  readonly end: Location;
  readonly flow: Flow;
  readonly ending: Ending;
  /** Whether it ends in a jump through a register or memory, or in a system instruction. */
  readonly indirect: boolean;
  /** Made when the interpreter first runs it. */
  firstStep: Step | undefined = undefined;
  heat = 0;

  constructor(readonly instructions: readonly Instruction[]) {
    this.location = instructions[0].location;
    this.end = instructions.at(-1)!.next;
    this.flow = flowOf(instructions);
    this.ending = endingOf(this.flow, instructions.at(-1)!);
    this.indirect = this.flow.kind !== "straight" && this.flow.target === undefined;
  }
}

function endingOf({ kind }: Flow, { action, thumb }: Instruction): Ending {
  if (kind === "straight") return Ending.none;
  if (kind === "system") return writesPc(action) ? Ending.exceptionReturn : Ending.system;
  return action.kind === "branchExchange" ? Ending.exchange : thumb ? Ending.thumbJump : Ending.armJump;
}

export class BlockCache {
  /** Told of each block that is made, and of each whose memory has changed. */
  listener: { added(block: Block): void; changed(block: Block): void } | undefined;
  private readonly blocks = new Map<Location, Block>();
  private readonly recent = new Array<Block | undefined>(RECENT_MASK + 1).fill(undefined);
  private traps: ReadonlySet<Location> = new Set();

  constructor(private readonly memory: TargetMemory) {}

  /** Throws a `GuestFault` if there is no code. */
  at(location: Location): Block {
    const block = this.recent[(location >> 1) & RECENT_MASK];
    return block !== undefined && block.location === location ? block : this.recall(location);
  }

  /** Only if it has been decoded. */
  known(location: Location): Block | undefined {
    return this.blocks.get(location);
  }

  hasCode(location: Location): boolean {
    return this.memory.isRam(location) && !this.isEmpty(addressOf(location));
  }

  isTrap(location: Location): boolean {
    return this.traps.has(location);
  }

  /** A trap starts a block, and the interpreter always hands over before it. Target memory is not changed. */
  setTraps(traps: ReadonlySet<Location>): void {
    this.traps = traps;
    this.blocks.clear();
    this.recent.fill(undefined);
  }

  private recall(location: Location): Block {
    const block = this.blocks.get(location) ?? this.decodeBlock(location);
    this.recent[(location >> 1) & RECENT_MASK] = block;
    return block;
  }

  private decodeBlock(location: Location): Block {
    const address = addressOf(location);
    if (!this.memory.isRam(address)) throw new UnmappedAccess("fetch", address);
    if (this.isEmpty(address)) {
      const cause = address === 0 ? "a null function pointer" : "a bad function pointer or an overwritten stack";
      throw new GuestFault(`jump to ${hex32(address)}, where there is no code`, `the usual cause is ${cause}`);
    }
    const block = new Block(this.decodeRun(location));
    if (this.traps.has(location)) block.heat = Heat.trap;
    this.blocks.set(location, block);
    this.memory.code.watch(address, (block.end - location) | 0, () => this.forget(block));
    this.listener?.added(block);
    return block;
  }

  private decodeRun(start: Location): Instruction[] {
    const { words, halfwords } = this.memory;
    const instructions: Instruction[] = [];
    for (let location = start; ;) {
      const instruction = decode(location & 1 ? halfwords[location >>> 1] : words[location >>> 2], location);
      instructions.push(instruction);
      location = instruction.next;
      if (writesPc(instruction.action) || isSystemAction(instruction.action)) return instructions;
      if (this.traps.has(location) || !this.hasCode(location) || addressOf(location) === 0) return instructions;
      // The halves of Thumb's BL stay together, so that its target is known.
      const startsCall = instruction.thumb && instruction.word >>> 11 === 0b11110;
      if (instructions.length >= MAX_INSTRUCTIONS + Number(startsCall)) return instructions;
    }
  }

  private isEmpty(address: number): boolean {
    const { words, code } = this.memory;
    for (let index = 0; index < EMPTY_WORDS; index++) if (words[(address >>> 2) + index] !== 0) return false;
    return !code.isImageCode(address);
  }

  private forget(block: Block): void {
    if (this.blocks.get(block.location) !== block) return;
    this.blocks.delete(block.location);
    this.recent[(block.location >> 1) & RECENT_MASK] = undefined;
    this.listener?.changed(block);
  }
}
