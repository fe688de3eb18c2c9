/** The library's types for platforms. */
import type { ImageIdentity } from "./api.js";

export type { DeviceKit, DeviceModel } from "../kernel/hardware/device-api.js";

/** From the rise of a core's interrupt line to its taking the interrupt. */
export interface Latency {
  mean: number;
  max: number;
}

export interface CoreReport {
  name: string;
  clockHz: number;
  cycles: number;
  instructions: number;
  nativeInstructions: number;
  /** Spent waiting for an interrupt. */
  idleCycles: number;
  exitCode?: number;
  interrupts: number;
  latencyNs?: Latency;
}

/** In cycles of the bus. `waitCycles` is contention: the time from request to grant. */
export interface MasterReport {
  name: string;
  transactions: number;
  beats: number;
  busyCycles: number;
  waitCycles: number;
  maxWaitCycles: number;
  errors: number;
}

export interface CacheReport {
  name: string;
  /** The core or processor that has this instance, or `platform`. */
  owner: string;
  accesses: number;
  hits: number;
  misses: number;
  writeBacks: number;
  /** Lines lost to another core's write. */
  invalidations: number;
}

export interface PlatformReport {
  name: string;
  sync: string;
  cores: CoreReport[];
  /** Over all cores. */
  latencyNs?: Latency;
  bus: { clockHz: number; cycles: number; masters: MasterReport[] };
  caches: CacheReport[];
}

/** Saved as JSON, it is what `adaptive:candidates=FILE` reads. */
export interface Candidates {
  format: 1;
  kind: "candidates";
  image: ImageIdentity;
  /** The best first. */
  functions: { name: string; transactions: number; irqFactor: number; relevantCallees: number; annotate: boolean }[];
}

export interface PeripheralUse {
  address: number;
  /** Of the instruction, if the image has symbols. */
  function?: string;
  /** If there are several. */
  core?: string;
  /** When that core was noticed. */
  cycles: number;
}

export interface UnmappedReport extends PeripheralUse {
  reads: number;
  writes: number;
}

export interface PollReport extends PeripheralUse {
  hint: string;
}

/** The use of peripherals that have no model. */
export interface PeripheralReport {
  /** With `unmapped: "zero"`: the first 256 addresses, in the order of their first use. */
  unmapped: UnmappedReport[];
  /** To further addresses. */
  unlistedAccesses: number;
  /** Long polls of such addresses and of stubs: the first 16. */
  polls: PollReport[];
}
