import type { Core } from "../../iss/core.js";
import {
  AccessBits,
  countOf,
  filterEntry,
  filterIndex,
  STALLED,
  widthOf,
  type MemorySystem,
  type PolledSystem,
} from "../../iss/memory/access.js";
import { PAGE_BITS, PageFlag } from "../../iss/memory/layout.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import { waitCycles } from "../../iss/memory/regions.js";
import { Reference, type CachePort } from "../../kernel/hardware/cache/cache-port.js";
import type { CoreWrapper } from "../machine/core-wrapper.js";
import type { Processor } from "../machine/processor.js";
import type { BusInterface } from "./bus-interface.js";
import type { EstimateGuard } from "./estimate-guard.js";

/** Every processor's shared memory is in this space of the caches. */
export const SHARED_SPACE = 0;

/** Where a core's accesses go when its own memory cannot just serve them. */
export class CoreAccess implements MemorySystem {
  caches: CachePort | undefined = undefined;
  /** Whether another core uses or watches one of the caches, so that the order of their misses matters. */
  hasRivals = false;
  readonly polling: PolledSystem;
  private cacheLookUps = 0;
  private readonly processor: Processor;
  private readonly core: Core;

  /** `space` is that of its private memory in the caches. */
  constructor(
    private readonly wrapper: CoreWrapper,
    private readonly bus: BusInterface,
    private readonly guard: EstimateGuard,
    private readonly space: number,
  ) {
    this.processor = wrapper.processor;
    this.core = wrapper.processor.core;
    this.polling = {
      foresee: (address, untilCycles) =>
        this.core.memory.pageFlags[address >>> PAGE_BITS] & PageFlag.cached
          ? undefined
          : bus.foresee(address, untilCycles),
      countReads: (address, widthBytes, count) => bus.countReads(address, widthBytes, count),
      phaseCycles: bus.phaseCycles,
      cacheLookUps: () => this.cacheLookUps,
    };
  }

  access(address: number, access: number, cyclesLeft: number): number {
    const { core, processor } = this;
    const cycles = core.engineEndCycles - cyclesLeft;
    const flags = core.memory.pageFlags[address >>> PAGE_BITS];
    const writes = (access & AccessBits.writes) !== 0;
    if (flags & (writes ? PageFlag.localWrite : PageFlag.localRead))
      return this.throughCaches(address, access, this.space, cycles);

    const frozen = processor.calls.frozenAtCycles !== undefined;
    const isRom = writes && (flags & PageFlag.localRead) !== 0;
    if (access & AccessBits.translated && (frozen || isRom || access & AccessBits.lacksData)) return STALLED;
    if (isRom) throw new UnmappedAccess("write", address >>> 0, true, "which is in ROM");
    if (frozen) return this.whileFrozen(address, access, flags, cycles);
    if ((flags & PageFlag.cached) === 0) return this.bus.access(address, access, cycles);
    if (!processor.mayInteractAt(cycles)) return STALLED;
    return this.bus.accessUntimed(address, access) === STALLED
      ? STALLED
      : this.throughCaches(address, access, SHARED_SPACE, cycles);
  }

  fetch(address: number, cyclesLeft: number): number {
    const { core } = this;
    const cycles = core.engineEndCycles - cyclesLeft;
    const space = core.memory.pageFlags[address >>> PAGE_BITS] & PageFlag.localRead ? this.space : SHARED_SPACE;
    if (this.mustWait(cycles) && !this.caches!.isQuiet(Reference.fetch, address, space)) return STALLED;
    const filter = core.fetchFilter!;
    // The cache hears of a logged fetch only later. Nothing but a fetch can take a line from it.
    if (this.wrapper.accessLog && filter !== core.dataFilter)
      filter.entries[filterIndex(filter, address)] = filterEntry(filter, address);
    return this.reference(Reference.fetch, address, space, cycles);
  }

  private throughCaches(address: number, access: number, space: number, cycles: number): number {
    const reference = access & AccessBits.writes ? Reference.write : Reference.read;
    const count = countOf(access);
    if (this.mustWait(cycles)) {
      for (let index = 0; index < count; index++)
        if (!this.caches!.isQuiet(reference, address + widthOf(access) * index, space)) return STALLED;
    }
    let penaltyCycles = access & AccessBits.swaps ? this.reference(Reference.read, address, space, cycles) : 0;
    for (let index = 0; index < count; index++)
      penaltyCycles += this.reference(reference, (address + widthOf(access) * index) | 0, space, cycles);
    return penaltyCycles;
  }

  private mustWait(cycles: number): boolean {
    return this.hasRivals && !this.processor.mayInteractAt(cycles);
  }

  private reference(reference: Reference, address: number, space: number, cycles: number): number {
    const { accessLog } = this.wrapper;
    this.cacheLookUps++;
    if (!accessLog || this.processor.calls.frozenAtCycles !== undefined)
      return this.caches!.access(reference, address, space);
    accessLog.add(cycles, reference, address, space);
    return 0;
  }

  /** Time stands still inside an estimated call, so there is no bus. Shared memory is used as the core's own. */
  private whileFrozen(address: number, access: number, flags: number, cycles: number): number {
    const { memory } = this.core;
    this.guard.check(address >>> 0, widthOf(access) * countOf(access), (access & AccessBits.writes) !== 0);
    if ((flags & PageFlag.ram) === 0)
      throw new UnmappedAccess(access & AccessBits.writes ? "write" : "read", address >>> 0);
    if (flags & PageFlag.cached) return this.throughCaches(address, access, SHARED_SPACE, cycles);
    return waitCycles(memory.pageWaits[address >>> PAGE_BITS], widthOf(access), countOf(access), 1);
  }
}
