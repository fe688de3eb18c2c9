import type { Core } from "../../iss/core.js";
import { InputError } from "../../iss/errors.js";
import { addressOf } from "../../iss/instruction.js";
import {
  AccessBits,
  countOf,
  STALLED,
  widthOf,
  type MemorySystem,
  type PolledSystem,
  type WordRange,
} from "../../iss/memory/access.js";
import { Slot } from "../../iss/memory/layout.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import type { PeripheralUse } from "../api.js";
import type { Guest } from "../machine/guest.js";
import type { PeripheralLog } from "./log.js";
import { PollCounter } from "./poll-counter.js";
import { isPeripheral } from "./space.js";

/** The shortest time-outs in vendors' start-up code are a little longer. */
const LONG_POLL_READS = 1000;
/** Enough to suspect, once the run has failed to end. */
const SHORT_POLL_READS = 32;

/** What a platform has beyond a core. */
export interface WatchedPlatform {
  system: MemorySystem;
  /** Whether reports need a core's name. */
  hasSeveralCores: boolean;
  isMapped(address: number): boolean;
  stubAt(address: number): string | undefined;
}

/** Stands between a core and its platform, if any. It serves unmapped peripherals, and notices polls of them and of stubs. */
export class PeripheralWatch implements MemorySystem {
  readonly polling: PolledSystem;
  private readonly core: Core;
  private readonly counter = new PollCounter();
  private readonly readsAsZero: boolean;
  private suspect: PeripheralUse | undefined = undefined;

  constructor(
    private readonly guest: Guest,
    private readonly log: PeripheralLog,
    private readonly platform?: WatchedPlatform,
  ) {
    this.core = guest.processor.core;
    this.readsAsZero = guest.setup.options.unmapped === "zero";
    if (this.readsAsZero && isPeripheral(this.core.memory.privateBase))
      throw new InputError("with RAM at 0x70000000, --unmapped zero needs a platform that describes the memories");
    const beyond = platform?.system.polling;
    this.polling = {
      foresee: (address, untilCycles) => this.foresee(address, untilCycles),
      countReads: (address, widthBytes, count) =>
        this.isZero(address) ? log.countReads(address, count) : beyond!.countReads(address, widthBytes, count),
      phaseCycles: beyond?.phaseCycles ?? 1,
      cacheLookUps: () => beyond?.cacheLookUps() ?? 0,
    };
    log.onLimit.push(() => this.suspect && this.hintAt(this.suspect));
  }

  access(rawAddress: number, access: number, cyclesLeft: number): number {
    const { core, counter, platform } = this;
    const address = (rawAddress & -widthOf(access)) >>> 0;
    const endAddress = address + widthOf(access) * countOf(access);
    const writes = (access & AccessBits.writes) !== 0;
    const translated = (access & AccessBits.translated) !== 0;
    const isZero = this.isZero(address) && this.isZero(endAddress - 1);
    if (!isZero && platform?.stubAt(address) === undefined) {
      if (platform) return platform.system.access(rawAddress, access, cyclesLeft);
      if (translated) return STALLED;
      throw new UnmappedAccess(writes ? "write" : "read", rawAddress >>> 0);
    }

    const cycles = core.engineEndCycles - cyclesLeft;
    const reads = writes ? 0 : counter.readsOf(address) + 1;
    const isSuspect = reads === SHORT_POLL_READS || reads === LONG_POLL_READS;
    // Only the interpreter knows which function is running.
    if (translated && (isSuspect || access & AccessBits.lacksData || (isZero && this.log.isNews(address))))
      return STALLED;
    // A core that runs ahead may never get here.
    if (isZero && !this.guest.processor.mayInteractAt(cycles)) return STALLED;
    const addedCycles = isZero ? 0 : platform!.system.access(rawAddress, access, cyclesLeft);
    if (addedCycles === STALLED) return STALLED;

    if (isZero) {
      core.memory.bytes.fill(0, address, endAddress);
      this.log.noteUnmapped(address, writes, () => this.describe(address, cycles));
    }
    if (writes) counter.noteWrite(address, core.words[Slot.written]);
    else counter.noteRead(address);
    if (isSuspect) this.suspect = this.describe(address, cycles);
    if (reads === LONG_POLL_READS) this.hintAt(this.suspect!);
    return addedCycles;
  }

  fetch(address: number, cyclesLeft: number): number {
    return this.platform!.system.fetch(address, cyclesLeft);
  }

  /** Reads are counted up to the hint, and so have an effect until then. */
  private foresee(address: number, untilCycles: number): WordRange | undefined {
    const isWatched = this.isZero(address) || this.platform?.stubAt(address) !== undefined;
    if (isWatched && this.counter.readsOf(address) < LONG_POLL_READS) return undefined;
    return this.isZero(address) ? [0, 0] : this.platform?.system.polling?.foresee(address, untilCycles);
  }

  private isZero(address: number): boolean {
    return this.readsAsZero && isPeripheral(address) && !this.platform?.isMapped(address);
  }

  private hintAt(use: PeripheralUse): void {
    const reads = this.counter.readsOf(use.address);
    if (reads >= SHORT_POLL_READS) this.log.notePoll(use, reads, this.platform?.stubAt(use.address));
  }

  /** The interpreter keeps the core's location at the start of the block that it runs. */
  private describe(address: number, cycles: number): PeripheralUse {
    const { image, setup, processor } = this.guest;
    const name = image.symbols.functionAt(addressOf(this.core.registers.location))?.name;
    return {
      address,
      ...(name !== undefined && { function: name }),
      ...(this.platform?.hasSeveralCores && { core: setup.name }),
      cycles: processor.calls.frozenAtCycles ?? cycles,
    };
  }
}
