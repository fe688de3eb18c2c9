/** A platform once it has been read and checked: defaults are filled in, and quantities are plain numbers. */
import type { Cpu } from "../../iss/core.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import type { CacheShape } from "../../kernel/hardware/cache/shape.js";
import type { DeviceModel } from "../../kernel/hardware/device-api.js";
import type { WaitStates } from "../../kernel/hardware/transport.js";

export interface Platform {
  /** That of a built-in one, a file's path as given, or `platform` for an object. */
  name: string;
  processors: ProcessorDescription[];
  memories: MemoryDescription[];
  bus: BusDescription;
  devices: DeviceDescription[];
  /** Each processor's are in rising order of level. */
  caches: CacheDescription[];
  /** Throws if the platform does not suit that kind of core. A processor that runs a task set has none. */
  checkCpu(processor: ProcessorDescription, cpu: Cpu | undefined): void;
}

/** One image in one address space. */
export interface ProcessorDescription {
  name: string;
  /** The core's own name if there is one; else `cpu.0`, `cpu.1` and so on. */
  coreNames: string[];
  /** The command line's or the image's choice applies where these are missing. */
  cpu?: string;
  clockHz?: number;
  sysTickClockHz?: number;
  priorityBits?: number;
  /** Paths have been resolved against the platform file's folder. Without an image, it runs the one that was loaded. */
  image?: string;
  args?: string[];
  pick?: { native?: "auto" | "none" | "all" | string[]; impl?: string[]; cflags?: string[]; timing?: string[] };
  /** The run does not wait for it to exit. */
  background: boolean;
}

export interface MemoryDescription {
  name: string;
  /** Both are multiples of 4 KiB. */
  baseAddress: number;
  sizeBytes: number;
  readOnly: boolean;
  waits: WaitStates;
  /** One copy, on the bus. Otherwise each processor that has it has its own. */
  shared: boolean;
  cached: boolean;
  /** Only this one has it. */
  processor?: string;
}

export interface BusDescription {
  /** Default: the first processor's. */
  clockHz?: number;
  level: "transaction" | "cycle";
  arbitration: "priority" | "round-robin";
  /** By the name of a core or device. A larger number wins; the default is 0, and a tie goes to the earlier master. */
  priorities: Record<string, number>;
}

export interface DeviceDescription {
  name: string;
  model: DeviceModel;
  baseAddress: number;
  sizeBytes: number;
  /** Default: the bus's. */
  clockHz?: number;
  waits: WaitStates;
  /** Only this one can reach it. As a master, the device sees that processor's memory, or else the first one's. */
  processor?: string;
  /** The names of the cores that can reach it, in the platform's order. */
  coreNames: string[];
  /** Where each output leads. An interrupt controller's outputs lead to its cores unless the platform says otherwise. */
  interrupts: Record<string, InterruptTarget[]>;
  options: Record<string, unknown>;
}

export type InterruptTarget = { core: string; line: InterruptLine } | { device: string; input: number };

export interface CacheDescription extends CacheShape {
  /** Who shares one instance of it. */
  scope: "core" | "processor" | "platform";
  /** Only this one has it. */
  processor?: string;
}
