/** The loop that repeats remembered jumps, and the memory that it works on. In JavaScript, it takes three times as long. */
import type { Core } from "../../iss/core.js";
import { Area } from "../../iss/memory/layout.js";
import { EVENT_KIND_BITS, EventKind, EventWord } from "../../iss/observer.js";
import { Code } from "../../native/wasm/code.js";
import { encodeModule } from "../../native/wasm/module.js";
import { MemoryOp, Op, Type } from "../../native/wasm/opcodes.js";

/** What a jump is to the call stack. An `unusual` one may depend on more than the last two frames, and is never repeated. */
export const enum Move {
  call,
  goOn,
  landing,
  unusual,
}

/** A remembered jump, in a hash table. The first three words are its key. */
export const enum Slot {
  /** 0 in an empty slot. */
  path,
  site,
  target,
  move,
  /** The path that follows unless it ends a call, or 0 if that is not known. */
  to,
  returnTo,
  /** A number for the function that a call comes from, or that a landing is in the middle of. */
  routine,
  /** These two have 64 bits: how often it has led to `to`, and the cycles that were then spent there. */
  taken = 8,
  cycles = 10,
  words = 16,
}

/** An open call. */
export const enum Frame {
  returnTo,
  stackPointer,
  /** Slots: the one that led to the caller's path, and the call's. */
  payer,
  call,
  words,
}

/** Words that say how the loop has ended. Slots and frames are given in bytes. */
export const enum Ending {
  /** The slot that has led to the running path. */
  payer,
  top,
  cyclesLeft,
  /** Where the event belongs, if there is more to remember of it, and else 0. */
  slot,
  /** Whether the event is a landing that ends no call, and has no `to` yet. */
  isTailCall,
  words = 16,
}

const SLOT_BYTES = 4 * Slot.words;
const FRAME_BYTES = 4 * Frame.words;
const MAX_FRAMES = 256;
/** Words and addresses count from `Area.probes`, where the log is too. */
export const ENDING_WORD = (Area.replay - Area.probes) / 4;
export const FRAMES_WORD = ENDING_WORD + Ending.words;

/** Takes the events between two byte addresses, at least one, and returns the address of the first one that it cannot take. */
type Repeat = (start: number, end: number, stackLow: number, stackBytes: number) => number;

export interface ReplayLoop {
  readonly words: Int32Array;
  /** Its first slot is no jump: its `to` is the path on which the loop starts. */
  readonly slotsWord: number;
  readonly slotCount: number;
  readonly repeat: Repeat;
}

export function makeReplayLoop({ memory, place }: Core): ReplayLoop {
  const base = memory.privateBase + Area.probes;
  const slotBits = Math.floor(Math.log2((Area.codeMarks - Area.replaySlots) / SLOT_BYTES / place.count));
  const slotsAddress = Area.replaySlots - Area.probes + place.index * (SLOT_BYTES << slotBits);
  const code = new Loop(base, slotsAddress, slotBits).write();
  const integers = (count: number): (typeof Type.i32)[] => new Array<typeof Type.i32>(count).fill(Type.i32);
  const bytes = encodeModule({
    types: [{ params: integers(Local.top), results: integers(1) }],
    imports: [],
    functions: [{ name: "repeat", type: 0, locals: integers(Local.count - Local.top), code }],
    tableSize: 0,
  });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { host: { memory: memory.wasm } });
  const words = new Int32Array(memory.wasm.buffer, base, (Area.codeMarks - Area.probes) / 4);
  return { words, slotsWord: slotsAddress / 4, slotCount: 2 ** slotBits, repeat: exports.repeat as Repeat };
}

/** Those before `top` are parameters. `slot` and `payer` count from the first slot. */
const enum Local {
  event,
  end,
  stackLow,
  stackBytes,
  top,
  payer,
  cyclesLeft,
  slot,
  site,
  target,
  count,
}

class Loop {
  private readonly code = new Code();
  private stop = 0;
  private next = 0;

  constructor(
    private readonly base: number,
    private readonly slotsAddress: number,
    private readonly slotBits: number,
  ) {}

  write(): Code {
    const { code } = this;
    code.i32(4 * FRAMES_WORD).set(Local.top);
    this.report(Ending.slot, () => code.i32(0));
    this.report(Ending.isTailCall, () => code.i32(0));
    this.stop = code.block();
    const again = code.loop();
    this.next = code.block();
    this.takeEvent();
    code.end();
    this.add(Local.event, 4 * EventWord.count)
      .get(Local.event)
      .get(Local.end)
      .op(Op.ltU)
      .branchIf(again);
    code.end().end();
    this.report(Ending.payer, () => code.get(Local.payer));
    this.report(Ending.top, () => code.get(Local.top));
    this.report(Ending.cyclesLeft, () => code.get(Local.cyclesLeft));
    return code.get(Local.event);
  }

  private takeEvent(): void {
    const { code } = this;
    this.load(Local.event, EventWord.target).set(Local.target);
    this.load(Local.event, EventWord.site)
      .tee(Local.site)
      .with(Op.and, 2 ** EVENT_KIND_BITS - 1);
    // Half of all events are plain returns, which need no slot.
    code.with(Op.eq, EventKind.mayReturn).if();
    this.load(Local.top, Frame.returnTo).get(Local.target).op(Op.eq).if();
    code
      .get(Local.top)
      .with(Op.ne, 4 * FRAMES_WORD)
      .if();
    this.return();
    code.end().end().end();
    code.get(Local.site).with(Op.and, EventKind.stackPointer).if();
    this.pushStackPointer().get(Local.stackLow).op(Op.sub).get(Local.stackBytes).op(Op.gtU).branchIf(this.stop);
    code.branch(this.next).end();
    this.findSlot();
    this.load(Local.slot, Slot.move).with(Op.eq, Move.call).if();
    this.call();
    code.else();
    this.load(Local.slot, Slot.move).with(Op.eq, Move.landing).if();
    this.land();
    code.end().end();
    this.payCycles();
    this.addToSum(Local.slot, Slot.taken, () => code.i64(1));
    code.get(Local.slot).set(Local.payer);
  }

  /** Stops at an empty slot, which is where the jump belongs. */
  private findSlot(): void {
    const { code } = this;
    code.get(Local.site).with(Op.shl, 16).get(Local.target).op(Op.xor).with(Op.mul, 0x9e3779b1);
    code.with(Op.shrU, 32 - this.slotBits);
    this.load(Local.payer, Slot.to).op(Op.add).with(Op.mul, SLOT_BYTES).set(Local.slot);
    const probe = code.loop();
    code
      .get(Local.slot)
      .with(Op.and, (SLOT_BYTES << this.slotBits) - 1)
      .set(Local.slot);
    this.load(Local.slot, Slot.path);
    this.load(Local.payer, Slot.to).op(Op.xor);
    this.load(Local.slot, Slot.site).get(Local.site).op(Op.xor).op(Op.or);
    this.load(Local.slot, Slot.target).get(Local.target).op(Op.xor).op(Op.or).if();
    this.load(Local.slot, Slot.path).op(Op.eqz).if();
    this.stopAtSlot();
    code.end();
    this.add(Local.slot, SLOT_BYTES).branch(probe);
    code.end().end();
  }

  /** A call that is no deeper on the stack than the last one may have ended that. */
  private call(): void {
    const { code } = this;
    this.load(Local.top, Frame.stackPointer);
    this.pushStackPointer().op(Op.leU).branchIf(this.stop);
    code
      .get(Local.top)
      .with(Op.eq, 4 * FRAMES_WORD + (MAX_FRAMES - 1) * FRAME_BYTES)
      .branchIf(this.stop);
    this.add(Local.top, FRAME_BYTES);
    const write = (word: Frame, push: () => Code): unknown => {
      code.get(Local.top);
      return push().access(MemoryOp.store, this.base + 4 * word);
    };
    write(Frame.returnTo, () => this.load(Local.slot, Slot.returnTo));
    write(Frame.stackPointer, () => this.pushStackPointer());
    write(Frame.payer, () => code.get(Local.payer));
    write(Frame.call, () => code.get(Local.slot));
  }

  /** As `CallStack.land`, where the last two frames decide. Runs off its end for a tail call. */
  private land(): void {
    const { code } = this;
    code
      .get(Local.top)
      .with(Op.eq, 4 * FRAMES_WORD)
      .branchIf(this.stop);
    const tailCall = code.block();
    this.load(Local.top, Frame.returnTo).get(Local.target).op(Op.ne).if();
    this.load(Local.top, Frame.stackPointer);
    this.pushStackPointer().op(Op.ltU).branchIf(this.stop);
    this.load(Local.top, Frame.returnTo - Frame.words)
      .get(Local.target)
      .op(Op.eq)
      .branchIf(this.stop);
    // The helper of a switch returns to somewhere else in its caller.
    this.load(Local.top, Frame.stackPointer);
    this.pushStackPointer().op(Op.ne).branchIf(tailCall);
    this.load(Local.top, Frame.call).access(MemoryOp.load, this.offsetOf(Local.slot, Slot.routine));
    this.load(Local.slot, Slot.routine).op(Op.ne).branchIf(tailCall);
    code.end();
    this.return();
    code.end();
    this.load(Local.slot, Slot.to).op(Op.eqz).if();
    this.report(Ending.isTailCall, () => code.i32(1));
    this.stopAtSlot();
    code.end();
  }

  private return(): void {
    this.payCycles();
    this.load(Local.top, Frame.payer).set(Local.payer);
    this.add(Local.top, -FRAME_BYTES).branch(this.next);
  }

  private payCycles(): void {
    this.addToSum(Local.payer, Slot.cycles, () => {
      this.code.get(Local.cyclesLeft);
      return this.load(Local.event, EventWord.cyclesLeft).tee(Local.cyclesLeft).op(Op.sub).op(Op.extendS);
    });
  }

  private stopAtSlot(): void {
    this.report(Ending.slot, () => this.code.get(Local.slot));
    this.code.branch(this.stop);
  }

  private report(word: Ending, push: () => Code): void {
    this.code.i32(0);
    push().access(MemoryOp.store, this.base + 4 * (ENDING_WORD + word));
  }

  private addToSum(slot: Local, word: Slot, push: () => Code): void {
    this.code.get(slot).get(slot).access(MemoryOp.load64, this.offsetOf(slot, word));
    push().op(Op.add64).access(MemoryOp.store64, this.offsetOf(slot, word));
  }

  private pushStackPointer(): Code {
    return this.load(Local.event, EventWord.stackPointer);
  }

  private load(local: Local, word: number): Code {
    return this.code.get(local).access(MemoryOp.load, this.offsetOf(local, word));
  }

  private offsetOf(local: Local, word: number): number {
    return this.base + (local === Local.slot || local === Local.payer ? this.slotsAddress : 0) + 4 * word;
  }

  private add(local: Local, amount: number): Code {
    return this.code.get(local).with(Op.add, amount).set(local);
  }
}
