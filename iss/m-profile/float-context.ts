/** Who may use the FPU, and how its registers get into frames: at once, or when a handler first needs them. */
import type { Core } from "../core.js";
import { InstructionFault } from "../errors.js";
import { Fpscr } from "../float/fpscr.js";
import { Slot } from "../memory/layout.js";
import { Exception } from "./nvic.js";
import { OwnAccesses } from "./own-accesses.js";
import { plainRegister, type RegisterMap } from "./private-bus.js";
import { Control, Special } from "./special-registers.js";
import type { System } from "./system.js";

const enum Fpccr {
  /** A frame has room for the registers, which are not in it yet. */
  lazyActive = 1,
  user = 2,
  thread = 8,
  hardFaultReady = 0x10,
  memManageReady = 0x20,
  busFaultReady = 0x40,
  /** The bits that describe the code whose frame that is. */
  context = 0x17b,
  lazy = 1 << 30,
  automatic = 1 << 31,
}

const SAVED_REGISTERS = 16;
/** They and FPSCR. */
const SAVED_WORDS = SAVED_REGISTERS + 1;
const FULL_ACCESS = 0xf << 20;

export class FloatContext {
  private cpacr = 0;
  private defaultStatus = 0;
  private readonly words: Int32Array;
  private readonly accesses: OwnAccesses;

  constructor(
    private readonly core: Core,
    private readonly system: System,
    private readonly moveCycles: number,
  ) {
    this.words = core.words;
    this.accesses = new OwnAccesses(core.memory);
    this.words[Special.fpccr] = Fpccr.automatic | Fpccr.lazy;
  }

  get defersToSharedMemory(): boolean {
    const { words } = this;
    return (words[Special.fpccr] & Fpccr.lazyActive) !== 0 && this.accesses.isShared(words[Special.fpcar], SAVED_WORDS);
  }

  registers(): RegisterMap {
    const { words } = this;
    const register = (mask: number, read: () => number, write: (value: number) => void): RegisterMap[number] =>
      plainRegister(mask, read, (value) => (write(value), this.refresh()));
    const inWord = (mask: number, word: number): RegisterMap[number] =>
      register(
        mask,
        () => words[word],
        (value) => (words[word] = value),
      );
    return {
      0xe000ed88: register(
        FULL_ACCESS,
        () => this.cpacr,
        (value) => (this.cpacr = value),
      ),
      0xe000ef34: inWord(Fpccr.automatic | Fpccr.lazy | Fpccr.context, Special.fpccr),
      0xe000ef38: inWord(~7, Special.fpcar),
      0xe000ef3c: register(
        0x07c00000,
        () => this.defaultStatus,
        (value) => (this.defaultStatus = value),
      ),
      // MVFR0 and MVFR1.
      0xe000ef40: { read: () => 0x10110021 },
      0xe000ef44: { read: () => 0x11000011 },
    };
  }

  setEnabled(enabled: boolean): void {
    this.cpacr = enabled ? FULL_ACCESS : 0;
    this.refresh();
  }

  /** After any change of the mode, of CONTROL or of the registers here. */
  refresh(): void {
    const { words } = this;
    const isIdle = (words[Special.fpccr] & Fpccr.lazyActive) === 0 && !this.needsNewContext;
    words[Slot.fpuReady] = Number(isIdle && this.isAllowed);
  }

  /** See `ExceptionModel.prepareFpu`. */
  prepare(): number {
    const { words, accesses } = this;
    if (!this.isAllowed) throw new InstructionFault("FPU disabled");
    let cycles = 0;
    if (words[Special.fpccr] & Fpccr.lazyActive) {
      const address = words[Special.fpcar];
      const refusal = accesses.refusal("write", address, SAVED_WORDS);
      if (refusal) throw refusal;
      cycles = this.store(address);
      words[Special.fpccr] &= ~Fpccr.lazyActive;
    }
    if (this.needsNewContext) {
      words[Slot.fpscr] = this.defaultStatus;
      words[Special.control] |= Control.floatActive;
    }
    this.refresh();
    return cycles;
  }

  /** For a frame with room at `address`, before the mode changes. Returns the cycles that it takes. */
  push(address: number): number {
    const { words } = this;
    if ((words[Special.fpccr] & Fpccr.lazy) === 0) return this.store(address);
    words[Special.fpccr] = (words[Special.fpccr] & ~Fpccr.context) | this.contextBits | Fpccr.lazyActive;
    words[Special.fpcar] = address;
    return 0;
  }

  /** Returns the cycles that it takes. */
  pop(address: number): number {
    const { words } = this;
    const isUntouched = (words[Special.fpccr] & Fpccr.lazyActive) !== 0;
    words[Special.fpccr] &= ~Fpccr.lazyActive;
    if (isUntouched) return 0;
    const stack = this.core.memory.words;
    for (let index = 0; index < SAVED_REGISTERS; index++) words[Slot.float + index] = stack[(address >>> 2) + index];
    words[Slot.fpscr] = stack[(address >>> 2) + SAVED_REGISTERS] & Fpscr.implemented;
    return this.moveCycles + this.accesses.waitCycles(address, SAVED_WORDS);
  }

  /** On each entry and return: whether the code that runs from now on has floating-point state. */
  switchTo(isActive: boolean): void {
    const { words } = this;
    words[Special.control] = (words[Special.control] & ~Control.floatActive) | (isActive ? Control.floatActive : 0);
    this.refresh();
  }

  private get contextBits(): number {
    const { system } = this;
    return (
      (system.special.isPrivileged ? 0 : Fpccr.user) |
      (this.words[Special.exception] === 0 ? Fpccr.thread : 0) |
      (system.canTake(Exception.hardFault) ? Fpccr.hardFaultReady : 0) |
      (system.canTake(Exception.memManage) ? Fpccr.memManageReady : 0) |
      (system.canTake(Exception.busFault) ? Fpccr.busFaultReady : 0)
    );
  }

  private get isAllowed(): boolean {
    const access = (this.cpacr >> 20) & 3;
    return access === 3 || (access === 1 && this.system.special.isPrivileged);
  }

  private get needsNewContext(): boolean {
    const { words } = this;
    return (words[Special.fpccr] & Fpccr.automatic) !== 0 && (words[Special.control] & Control.floatActive) === 0;
  }

  private store(address: number): number {
    const { words, accesses } = this;
    const stack = this.core.memory.words;
    accesses.beforeWrite(address, SAVED_WORDS);
    for (let index = 0; index < SAVED_REGISTERS; index++) stack[(address >>> 2) + index] = words[Slot.float + index];
    stack[(address >>> 2) + SAVED_REGISTERS] = words[Slot.fpscr];
    accesses.afterWrite(address, SAVED_WORDS);
    return this.moveCycles + accesses.waitCycles(address, SAVED_WORDS);
  }
}
