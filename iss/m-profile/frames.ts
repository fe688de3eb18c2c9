/** What an exception puts on the stack, and what its return takes off. */
import type { Core } from "../core.js";
import { LR, SP } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import type { UnmappedAccess } from "../memory/memory.js";
import type { FloatContext } from "./float-context.js";
import { OwnAccesses } from "./own-accesses.js";
import { Control, Special, Xpsr, type SpecialRegisters } from "./special-registers.js";

/** The bits of EXC_RETURN. */
export const enum Return {
  always = ~0x1e,
  processStack = 4,
  thread = 8,
  basicFrame = 16,
}

/** Words from a frame's start. r0 to r3 come first. */
const enum Frame {
  r12 = 4,
  lr,
  pc,
  xpsr,
  basicWords,
  extendedWords = 26,
}

export class Frames {
  private readonly accesses: OwnAccesses;

  constructor(
    private readonly core: Core,
    private readonly special: SpecialRegisters,
    private readonly float: FloatContext,
  ) {
    this.accesses = new OwnAccesses(core.memory);
  }

  /** The EXC_RETURN that leads back to the code that is running. */
  get returnCode(): number {
    const { words } = this.core;
    const control = words[Special.control];
    const stack = control & Control.processStack ? Return.processStack : 0;
    const mode = words[Special.exception] === 0 ? Return.thread : 0;
    return Return.always | stack | mode | (control & Control.floatActive ? 0 : Return.basicFrame);
  }

  pushRefusal(code: number, aligns: boolean): UnmappedAccess | undefined {
    return this.accesses.refusal("write", this.nextFrame(code, aligns), wordsOf(code));
  }

  /** For a frame that cannot be written. SP moves all the same. */
  skip(code: number, aligns: boolean): void {
    this.core.words[SP] = this.nextFrame(code, aligns);
  }

  /** Returns the cycles beyond those of any entry. */
  push(code: number, aligns: boolean): number {
    const { accesses } = this;
    const { words, memory } = this.core;
    const address = this.nextFrame(code, aligns);
    const stack = memory.words;
    const start = address >>> 2;
    accesses.beforeWrite(address, Frame.basicWords);
    for (let register = 0; register < Frame.r12; register++) stack[start + register] = words[register];
    stack[start + Frame.r12] = words[12];
    stack[start + Frame.lr] = words[LR];
    stack[start + Frame.pc] = words[Slot.next] & ~1;
    stack[start + Frame.xpsr] = this.special.xpsr | (aligns && words[SP] & 4 ? Xpsr.padded : 0);
    accesses.afterWrite(address, Frame.basicWords);
    words[SP] = address;
    const floatCycles = code & Return.basicFrame ? 0 : this.float.push((address + 4 * Frame.basicWords) | 0);
    return accesses.waitCycles(address, Frame.basicWords) + floatCycles;
  }

  popRefusal(code: number): UnmappedAccess | undefined {
    return this.accesses.refusal("read", this.frameOf(code), wordsOf(code));
  }

  /** The exception that the frame belongs to, or 0 for Thread mode. */
  stackedException(code: number): number {
    return this.core.memory.words[(this.frameOf(code) >>> 2) + Frame.xpsr] & Xpsr.exception;
  }

  /** Returns the cycles beyond those of any return. */
  pop(code: number, aligns: boolean): number {
    const { special, float } = this;
    const { words, memory } = this.core;
    const address = this.frameOf(code);
    const stack = memory.words;
    const start = address >>> 2;
    const xpsr = stack[start + Frame.xpsr];
    for (let register = 0; register < Frame.r12; register++) words[register] = stack[start + register];
    words[12] = stack[start + Frame.r12];
    words[LR] = stack[start + Frame.lr];
    special.setMode(xpsr & Xpsr.exception, (code & Return.processStack) !== 0);
    special.resume(xpsr, stack[start + Frame.pc]);
    words[SP] = (address + 4 * wordsOf(code)) | (aligns && xpsr & Xpsr.padded ? 4 : 0);
    const isExtended = (code & Return.basicFrame) === 0;
    const floatCycles = isExtended ? float.pop((address + 4 * Frame.basicWords) | 0) : 0;
    float.switchTo(isExtended);
    return this.accesses.waitCycles(address, Frame.basicWords) + floatCycles;
  }

  private nextFrame(code: number, aligns: boolean): number {
    return (this.core.words[SP] - 4 * wordsOf(code)) & (aligns ? ~7 : ~3);
  }

  private frameOf(code: number): number {
    return this.core.words[this.special.stackWord((code & Return.processStack) !== 0)] & ~3;
  }
}

function wordsOf(code: number): number {
  return code & Return.basicFrame ? Frame.basicWords : Frame.extendedWords;
}
