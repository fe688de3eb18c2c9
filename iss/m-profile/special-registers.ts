/** What MRS, MSR and CPS reach: the status, both stack pointers, the masks and CONTROL. */
import { SP } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { Mode, SATURATED_BIT } from "../registers.js";
import { BASE_PRIORITY, HARD_FAULT_PRIORITY, type Nvic } from "./nvic.js";
import type { Variant } from "./variants.js";

/** The words from `Slot.special` on, so that a snapshot of its registers has them. */
export const enum Special {
  exception = 56,
  /** The stack pointer that is not in use. */
  otherStack,
  primask,
  basepri,
  faultmask,
  control,
  fpccr,
  fpcar,
}

export const enum Control {
  unprivileged = 1,
  processStack = 2,
  floatActive = 4,
}

/** The SYSm field of MRS and MSR. Below `msp` are the views of xPSR. */
export const enum SysM {
  withException = 1,
  withoutFlags = 4,
  msp = 8,
  psp = 9,
  primask = 16,
  basepri = 17,
  basepriMax = 18,
  faultmask = 19,
  control = 20,
}

export const enum Xpsr {
  exception = 0x1ff,
  /** In a frame: a word of padding lies above it. */
  padded = 1 << 9,
  thumbBit = 24,
}

/** The mask field of MSR. */
export const enum FlagFields {
  greaterOrEqual = 1,
  conditions = 2,
}

export class SpecialRegisters {
  constructor(
    private readonly words: Int32Array,
    private readonly variant: Variant,
    private readonly nvic: Nvic,
  ) {}

  get isPrivileged(): boolean {
    return this.words[Special.exception] !== 0 || (this.words[Special.control] & Control.unprivileged) === 0;
  }

  /** Only what is more urgent than this preempts. */
  get executionPriority(): number {
    return Math.min(this.wakingPriority, this.words[Special.primask] === 1 ? 0 : BASE_PRIORITY);
  }

  /** WFI ignores PRIMASK. */
  get wakingPriority(): number {
    const { words, nvic } = this;
    if (words[Special.faultmask] === 1) return Math.min(nvic.activePriority, HARD_FAULT_PRIORITY);
    const basepri = words[Special.basepri];
    return basepri === 0 ? nvic.activePriority : Math.min(nvic.activePriority, nvic.groupOf(basepri));
  }

  get xpsr(): number {
    const { words } = this;
    const itState = words[Slot.itState];
    const execution = ((itState & 3) << 25) | ((words[Slot.next] & 1) << Xpsr.thumbBit) | ((itState >> 2) << 10);
    return this.apsr | execution | words[Special.exception];
  }

  /** Takes the flags, the IT state and the Thumb bit from `xpsr`, and goes on at `address`. */
  resume(xpsr: number, address: number): void {
    this.writeFlags(xpsr, FlagFields.conditions | FlagFields.greaterOrEqual);
    this.words[Slot.itState] = this.variant.isV7 ? ((xpsr >> 25) & 3) | ((xpsr >> 8) & 0xfc) : 0;
    this.words[Slot.next] = (address & ~1) | ((xpsr >> Xpsr.thumbBit) & 1);
  }

  /** Goes to Thread mode if `exception` is 0. */
  setMode(exception: number, usesProcessStack: boolean): void {
    const { words } = this;
    words[Special.exception] = exception;
    // Those who follow calls tell stacks apart by the classic modes.
    words[Slot.control] = exception !== 0 ? Mode.irq : usesProcessStack ? Mode.user : Mode.supervisor;
    if (this.isInUse(usesProcessStack)) return;
    const other = words[Special.otherStack];
    words[Special.otherStack] = words[SP];
    words[SP] = other;
    words[Special.control] ^= Control.processStack;
  }

  stackWord(isProcessStack: boolean): number {
    return this.isInUse(isProcessStack) ? SP : Special.otherStack;
  }

  has(sysm: number): boolean {
    if (sysm >= SysM.basepri && sysm <= SysM.faultmask) return this.variant.isV7;
    return sysm <= SysM.psp ? sysm !== SysM.withoutFlags : sysm === SysM.primask || sysm === SysM.control;
  }

  /** Whatever the privilege. */
  read(sysm: number): number {
    const { words } = this;
    if (sysm < SysM.msp)
      return (sysm & SysM.withoutFlags ? 0 : this.apsr) | (sysm & SysM.withException ? words[Special.exception] : 0);
    if (sysm <= SysM.psp) return words[this.stackWord(sysm === SysM.psp)];
    if (sysm === SysM.primask) return words[Special.primask];
    if (sysm === SysM.faultmask) return words[Special.faultmask];
    return words[sysm === SysM.control ? Special.control : Special.basepri];
  }

  /** Whatever the privilege. `fields` is for the flags. */
  write(sysm: number, value: number, fields = 0): void {
    const { words } = this;
    if (sysm < SysM.msp) {
      if ((sysm & SysM.withoutFlags) === 0) this.writeFlags(value, fields);
    } else if (sysm <= SysM.psp) {
      words[this.stackWord(sysm === SysM.psp)] = value & ~3;
    } else if (sysm === SysM.primask) {
      words[Special.primask] = value & 1;
    } else if (sysm === SysM.faultmask) {
      if ((value & 1) === 0 || this.executionPriority > HARD_FAULT_PRIORITY) words[Special.faultmask] = value & 1;
    } else if (sysm === SysM.control) {
      this.writeControl(value);
    } else {
      const priority = value & this.variant.priorityMask;
      const raises = priority !== 0 && priority < (words[Special.basepri] || BASE_PRIORITY);
      if (sysm === SysM.basepri || raises) words[Special.basepri] = priority;
    }
  }

  private get apsr(): number {
    const { words } = this;
    return (words[Slot.flags] << 28) | (words[Slot.saturated] << SATURATED_BIT) | (words[Slot.greaterOrEqual] << 16);
  }

  private isInUse(isProcessStack: boolean): boolean {
    return ((this.words[Special.control] & Control.processStack) !== 0) === isProcessStack;
  }

  private writeFlags(value: number, fields: number): void {
    const { words, variant } = this;
    if (fields & FlagFields.greaterOrEqual && variant.hasDsp) words[Slot.greaterOrEqual] = (value >> 16) & 15;
    if ((fields & FlagFields.conditions) === 0) return;
    words[Slot.flags] = value >>> 28;
    if (variant.isV7) words[Slot.saturated] = (value >> SATURATED_BIT) & 1;
  }

  private writeControl(value: number): void {
    const { words, variant } = this;
    if (words[Special.exception] === 0) this.setMode(0, (value & Control.processStack) !== 0);
    const bits = (variant.hasUnprivileged ? Control.unprivileged : 0) | (variant.hasFpu ? Control.floatActive : 0);
    words[Special.control] = (words[Special.control] & ~bits) | (value & bits);
  }
}
