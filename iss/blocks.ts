/** The decoded-instruction cache. */
import { isMProfile, type DecodeMode } from "./architecture.js";
import { hex32 } from "./bits.js";
import { decodeAt, pseudoInstruction } from "./decoder.js";
import { UNPREDICTABLE } from "./encodings/actions.js";
import { GuestFault } from "./errors.js";
import { flowOf, type Flow } from "./flow.js";
import { addressOf, isExceptionReturn, type Instruction, type Location } from "./instruction.js";
import type { Step } from "./interpreter/step.js";
import { UnmappedAccess, type TargetMemory } from "./memory/memory.js";
import { isSystemAction, writesPc } from "./usage.js";

const MAX_INSTRUCTIONS = 64;
/** How many instructions a timing model may look ahead. */
const LOOK_AHEAD = 3;
const RECENT_MASK = 0x3fff;
/** Zeros decode as a harmless instruction, so a wild jump would slide through them for millions of cycles. */
const EMPTY_WORDS = 32;

/** The interpreter hands over before a block whose heat has reached a chosen level. Running a block adds one. */
export const enum Heat {
  translated = 1 << 29,
  trap = 1 << 30,
}

/** How the value that a block's last instruction gives PC becomes a location. */
export const enum Ending {
  none,
  armJump,
  thumbJump,
  exchange,
  offset,
  system,
  /** A system instruction that writes PC. */
  exceptionReturn,
}

/** Instructions that run one after another. Blocks overlap where a jump goes into the middle of one. */
export class Block {
  readonly location: Location;
  /** The location after the last instruction. */
  readonly end: Location;
  /** Not zero only if it ends with a system instruction inside an IT block. */
  readonly endItState: number;
  readonly startsInsideIt: boolean;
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
    this.startsInsideIt = instructions[0].itState !== 0;
    this.endItState = instructions.at(-1)!.nextItState;
    this.flow = flowOf(instructions);
    this.ending = endingOf(this.flow, instructions.at(-1)!);
    this.indirect = this.flow.kind !== "straight" && this.flow.target === undefined;
  }
}

const JUMP_ENDINGS = { arm: Ending.armJump, thumb: Ending.thumbJump, exchange: Ending.exchange, offset: Ending.offset };

function endingOf({ kind }: Flow, { action, destination }: Instruction): Ending {
  if (kind === "straight") return Ending.none;
  if (kind === "system") return writesPc(action) ? Ending.exceptionReturn : Ending.system;
  return JUMP_ENDINGS[destination];
}

function leavesBlock({ action }: Instruction): boolean {
  return writesPc(action) || isSystemAction(action);
}

export class BlockCache {
  /** Told of each block that is made, and of each whose memory has changed. */
  listener: { added(block: Block): void; changed(block: Block): void } | undefined;
  private readonly blocks = new Map<Location, Block>();
  /** Those that start inside an IT block and end with it, by their location and IT state. They are never translated. */
  private readonly itRests = new Map<number, Block>();
  private readonly recent = new Array<Block | undefined>(RECENT_MASK + 1).fill(undefined);
  private traps: ReadonlySet<Location> = new Set();

  constructor(
    private readonly memory: TargetMemory,
    private decodeMode: DecodeMode,
  ) {}

  get mode(): DecodeMode {
    return this.decodeMode;
  }

  /** A change drops all that has been decoded. The running engine must stop after the present instruction. */
  changeMode(change: Omit<DecodeMode, "architecture">): void {
    const [old, mode] = [this.decodeMode, { ...this.decodeMode, ...change }];
    if (!old.trapsDivision === !mode.trapsDivision && !old.trapsUnaligned === !mode.trapsUnaligned) return;
    this.decodeMode = mode;
    this.itRests.clear();
    for (const block of this.blocks.values()) this.forget(block);
  }

  /** Throws a `GuestFault` if there is no code. */
  at(location: Location): Block {
    const block = this.recent[(location >> 1) & RECENT_MASK];
    return block !== undefined && block.location === location ? block : this.recall(location);
  }

  insideIt(location: Location, itState: number): Block {
    const key = 256 * location + itState;
    let block = this.itRests.get(key);
    if (block) return block;
    this.itRests.set(key, (block = this.decodeBlock(location, itState, () => this.itRests.delete(key))));
    return block;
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
    const block = this.blocks.get(location) ?? this.add(location);
    this.recent[(location >> 1) & RECENT_MASK] = block;
    return block;
  }

  private add(location: Location): Block {
    const block = this.decodeBlock(location, 0, () => this.forget(block));
    if (this.traps.has(location)) block.heat = Heat.trap;
    this.blocks.set(location, block);
    this.listener?.added(block);
    return block;
  }

  private decodeBlock(location: Location, itState: number, onChange: () => void): Block {
    const { memory, mode } = this;
    const address = addressOf(location);
    if (isMProfile(mode.architecture) && (isExceptionReturn(location) || (location & 1) === 0))
      return new Block([
        pseudoInstruction(isExceptionReturn(location) ? "exceptionReturn" : "invalidState", location, mode),
      ]);
    if (!memory.isRam(address)) throw new UnmappedAccess("fetch", address);
    if (this.isEmpty(address)) {
      const cause = address === 0 ? "a null function pointer" : "a bad function pointer or an overwritten stack";
      throw new GuestFault(`jump to ${hex32(address)}, where there is no code`, `the usual cause is ${cause}`);
    }
    const instructions = this.decodeRun(location, itState);
    let last = instructions.at(-1)!;
    for (let count = 0; count < LOOK_AHEAD && !leavesBlock(last); count++) last = this.decodeSuccessor(last);
    memory.code.watch(address, (last.next - location) | 0, onChange);
    return new Block(instructions);
  }

  private decodeRun(start: Location, itState: number): Instruction[] {
    const instructions = [decodeAt(this.memory.halfwords, start, this.mode, itState)];
    for (let [last] = instructions; !leavesBlock(last); instructions.push((last = this.decodeSuccessor(last)))) {
      if (last.nextItState !== 0) continue;
      const { next } = last;
      if (itState !== 0 || this.traps.has(next) || !this.hasCode(next) || addressOf(next) === 0) break;
      // The halves of Thumb's BL stay together, so that its target is known.
      const startsCall = last.thumb && last.word >>> 11 === 0b11110;
      if (instructions.length >= MAX_INSTRUCTIONS + Number(startsCall)) break;
    }
    return instructions;
  }

  private decodeSuccessor(instruction: Instruction): Instruction {
    const { next, nextItState } = instruction;
    const successor = decodeAt(this.memory.halfwords, next, this.mode, nextItState);
    // Only an IT block gets to run on past the end of memory.
    if (!this.memory.isRam(next)) Object.assign(successor, { action: UNPREDICTABLE, usage: { reads: 0, writes: 0 } });
    return (instruction.successor = successor);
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
