import type { Core } from "../../iss/core.js";
import { printable } from "../../iss/elf/printable.js";
import {
  AccessBits,
  countOf,
  ownCyclesOf,
  describeAccess,
  STALLED,
  widthOf,
  type WordRange,
} from "../../iss/memory/access.js";
import { Slot } from "../../iss/memory/layout.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import type { AddressMap } from "../../kernel/hardware/bus/address-map.js";
import type { Master } from "../../kernel/hardware/bus/bus.js";
import { Payload } from "../../kernel/hardware/transport.js";
import { MAX_DELAY_PS } from "../../kernel/sldl/agenda.js";
import { cyclesPerPhase } from "../../kernel/sldl/clock.js";
import type { CoreWrapper } from "../machine/core-wrapper.js";
import type { Wrapper } from "../machine/wrapper.js";

export type CoreMaster = Pick<
  Master,
  "allowsShortcut" | "request" | "transportAlone" | "transportDecoupled" | "transportUntimed" | "countSkipped"
>;

/** So many reads of one address in a row suggest a polling loop, and then each doubling. */
const POLLING_READS = 128;

/**
 * A core as a master of the bus. An instruction's first cycle is the address phase, and each item has one more; what
 * the transaction takes beyond that stalls the core. An instruction that is shorter, as it overlaps the next one, lasts
 * until the transaction's end all the same.
 */
export class BusInterface {
  private readonly payload = new Payload();
  private readonly core: Core;
  private readonly master: CoreMaster;
  /** A transaction has ended, and its instruction has yet to hear of it. */
  private answered = false;
  private failure: unknown = undefined;
  private addedCycles = 0;
  private ownCycles = 0;
  private lastAddress = 0;
  private repeats = 0;
  private suspectRepeats = POLLING_READS;

  constructor(
    private readonly owner: CoreWrapper,
    private readonly wrapper: Wrapper,
    { master, number }: { master: CoreMaster; number: number },
    private readonly map: AddressMap,
    private readonly busClockHz: number,
  ) {
    this.core = owner.processor.core;
    this.payload.core = number;
    this.master = master;
  }

  /** For an instruction that starts at `cycles`. Returns like `MemorySystem.access`. */
  access(address: number, access: number, cycles: number): number {
    if (!this.answered) {
      if (!this.owner.processor.mayInteractAt(cycles)) return STALLED;
      this.fill(address, access);
      if (!this.attempt(access, () => this.transportAtOnce(cycles))) return this.request(access, cycles);
    }
    const addedCycles = this.finish(access);
    if (addedCycles === STALLED || !this.seemsPolled(address)) return addedCycles;
    this.owner.processor.polls.lookSoon();
    return addedCycles + this.core.endEngineBy(cycles);
  }

  get phaseCycles(): number {
    return this.wrapper.sync.quantum ? 1 : cyclesPerPhase(this.owner.edges.hz, this.busClockHz);
  }

  /** These two are those of a `PolledSystem`. */
  foresee(address: number, untilCycles: number): WordRange | undefined {
    const { owner, wrapper } = this;
    const mapping = this.map.find(address);
    if (!mapping || owner.onTransaction || this.answered) return undefined;
    if (owner.lead !== undefined && owner.lead.kind !== "none") return undefined;
    if (!wrapper.sync.quantum && (!this.master.allowsShortcut || this.phaseCycles === Infinity)) return undefined;
    // During a quantum the kernel's time stands still.
    const spanPs = wrapper.sync.quantum ? 0 : Math.max(0, owner.edges.psUntil(untilCycles));
    if (spanPs >= MAX_DELAY_PS) return undefined;
    return mapping.target.foresee?.(address - (address & 3) - mapping.baseAddress, this.payload.core, spanPs);
  }

  countReads(address: number, widthBytes: number, count: number): void {
    this.fill(address, describeAccess("read", widthBytes));
    this.master.countSkipped(this.payload, count);
  }

  /** For memory whose time the caches tell. */
  accessUntimed(address: number, access: number): number {
    if (!this.answered) {
      this.fill(address, access);
      this.master.transportUntimed(this.payload);
      this.addedCycles = 0;
    }
    return this.finish(access);
  }

  private seemsPolled(address: number): boolean {
    if (address !== this.lastAddress || this.payload.command !== "read") {
      this.lastAddress = address;
      this.repeats = 0;
      this.suspectRepeats = POLLING_READS;
    }
    if (++this.repeats < this.suspectRepeats) return false;
    this.suspectRepeats *= 2;
    return true;
  }

  private fill(address: number, access: number): void {
    const { payload } = this;
    this.ownCycles = ownCyclesOf(access);
    payload.command = access & AccessBits.swaps ? "swap" : access & AccessBits.writes ? "write" : "read";
    payload.widthBytes = widthOf(access);
    payload.address = (address & -payload.widthBytes) >>> 0;
    payload.beats = countOf(access);
    payload.modify = access & AccessBits.modifies ? this.core.modify : undefined;
    payload.response = "ok";
    for (let beat = 0; beat < payload.beats; beat++) payload.data[beat] = this.core.words[Slot.written + beat];
  }

  /** An error must not unwind translated code, so it is kept for the interpreter. */
  private attempt(access: number, transport: () => boolean): boolean {
    if ((access & AccessBits.translated) === 0) return transport();
    try {
      return transport();
    } catch (error) {
      this.failure = error;
      return true;
    }
  }

  private transportAtOnce(cycles: number): boolean {
    const { owner, wrapper, master, payload } = this;
    if (wrapper.sync.quantum) {
      this.noteEnd(Math.ceil((master.transportDecoupled(payload) * owner.edges.hz) / this.busClockHz));
      return true;
    }
    if (wrapper.sync.kind === "lockstep") return false;
    if (!master.transportAlone(payload, owner.edges.psUntil(cycles), wrapper.psUntilOthers(owner))) return false;
    this.noteEnd(owner.edges.firstFrom(0) - cycles);
    owner.planAhead();
    return true;
  }

  /** The core first has to wait until the kernel is at its time. */
  private request(access: number, cycles: number): number {
    const { owner } = this;
    if (access & AccessBits.translated || owner.edges.psUntil(cycles) > 0) return STALLED;
    owner.state = "onBus";
    this.master.request(this.payload, () => {
      this.noteEnd(owner.edges.firstFrom(0) - cycles);
      this.answered = true;
      owner.state = "answered";
      this.wrapper.wake();
    });
    return STALLED;
  }

  private noteEnd(elapsedCycles: number): void {
    const { command, beats } = this.payload;
    this.addedCycles = Math.max(0, elapsedCycles - Math.min(this.ownCycles, 1 + (command === "swap" ? 2 : beats)));
    this.owner.onTransaction?.();
  }

  private finish(access: number): number {
    const { payload, core, failure } = this;
    const failed = failure !== undefined || payload.response !== "ok";
    this.answered = failed && (access & AccessBits.translated) !== 0;
    if (this.answered) return STALLED;
    if (failed) throw failure ?? this.describeError();
    if (payload.command !== "write") {
      const { bytes, halfwords, words } = core.memory;
      const items = payload.widthBytes === 4 ? words : payload.widthBytes === 2 ? halfwords : bytes;
      for (let beat = 0; beat < payload.beats; beat++)
        items[payload.address / payload.widthBytes + beat] = payload.data[beat];
    }
    return this.addedCycles + core.endEngineBy(this.owner.processor.undisturbedUntilCycles);
  }

  private describeError(): UnmappedAccess {
    const { command, address } = this.payload;
    const target = this.map.find(address)?.target;
    const refusal = target && printable(`which ${target.name} answers with a bus error`);
    return new UnmappedAccess(command === "read" ? "read" : "write", address, true, refusal);
  }
}
