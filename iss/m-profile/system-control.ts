/** The settings in the system control block. */
import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import type { Nvic } from "./nvic.js";
import { plainRegister, type RegisterMap } from "./private-bus.js";
import type { Variant } from "./variants.js";

const enum Ccr {
  threadWhileActive = 1,
  usersPend = 2,
  trapsUnaligned = 8,
  trapsDivision = 16,
  ignoresBusFaults = 1 << 8,
  alignsStack = 1 << 9,
}

const enum Scr {
  sleepsOnExit = 2,
  sleepsDeeply = 4,
  eventOnPend = 16,
}

const enum Aircr {
  writeKey = 0x05fa,
  readKey = 0xfa05,
  systemReset = 4,
  coreReset = 1,
}

export class SystemControl {
  /** Both are undefined for an image without a vector table, the second until it sets VTOR. */
  private resetTable: number | undefined = undefined;
  private table: number | undefined = undefined;
  private ccr: number;
  private scr = 0;

  constructor(
    private readonly core: Core,
    private readonly variant: Variant,
    private readonly nvic: Nvic,
  ) {
    this.ccr = Ccr.alignsStack | (variant.isV7 ? 0 : Ccr.trapsUnaligned);
  }

  get alignsStack(): boolean {
    return (this.ccr & Ccr.alignsStack) !== 0;
  }

  get allowsThreadWhileActive(): boolean {
    return (this.ccr & Ccr.threadWhileActive) !== 0;
  }

  get letsUsersPend(): boolean {
    return (this.ccr & Ccr.usersPend) !== 0;
  }

  get sleepsOnExit(): boolean {
    return (this.scr & Scr.sleepsOnExit) !== 0;
  }

  get hasEventOnPend(): boolean {
    return (this.scr & Scr.eventOnPend) !== 0;
  }

  /** Where vectors are read. Chips mirror their flash at 0, so an empty table there stands for the one of the reset. */
  get tableAddress(): number | undefined {
    const { memory } = this.core;
    return this.table === 0 && !(memory.isRam(0) && memory.words[1] !== 0) ? this.resetTable : this.table;
  }

  reset(tableAddress: number | undefined): void {
    this.table = this.resetTable = tableAddress;
  }

  /** Undefined if there is no table, or no memory. */
  vectorOf(exception: number): number | undefined {
    const { memory } = this.core;
    const table = this.tableAddress;
    if (table === undefined || !memory.isRam(table + 4 * exception)) return undefined;
    return memory.words[(table + 4 * exception) >>> 2];
  }

  registers(): RegisterMap {
    const { variant, nvic } = this;
    const scrBits = Scr.sleepsOnExit | Scr.sleepsDeeply | Scr.eventOnPend;
    const vtor = plainRegister(
      ~0x7f,
      () => this.table ?? 0,
      (value) => (this.table = value >>> 0),
    );
    return {
      0xe000ed00: { read: () => variant.cpuId },
      0xe000ed08: variant.hasVtor ? vtor : { read: () => 0 },
      0xe000ed0c: {
        read: () => (Aircr.readKey << 16) | (nvic.grouping << 8),
        write: (value) => this.writeAircr(value),
        isSeenByOthers: true,
      },
      0xe000ed10: plainRegister(
        scrBits,
        () => this.scr,
        (value) => (this.scr = value),
      ),
      0xe000ed14: { read: () => this.ccr, write: variant.isV7 ? (value): void => this.writeCcr(value) : undefined },
    };
  }

  private writeAircr(value: number): void {
    const { isV7 } = this.variant;
    if (value >>> 16 !== Aircr.writeKey) return;
    if (value & (Aircr.systemReset | (isV7 ? Aircr.coreReset : 0)))
      throw new GuestFault("the program asks for a reset through AIRCR", "a run ends there; it does not start again");
    if (isV7) this.nvic.grouping = (value >> 8) & 7;
  }

  private writeCcr(value: number): void {
    const traps = Ccr.trapsUnaligned | Ccr.trapsDivision;
    this.ccr = value & (Ccr.threadWhileActive | Ccr.usersPend | traps | Ccr.ignoresBusFaults | Ccr.alignsStack);
    this.core.blocks.changeMode({
      trapsUnaligned: (value & Ccr.trapsUnaligned) !== 0,
      trapsDivision: (value & Ccr.trapsDivision) !== 0,
    });
  }
}
