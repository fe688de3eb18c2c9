/** A platform as it is written, in a file or as an object. docs/platforms.md gives the meanings and defaults. */
import type { DeviceModel } from "../../kernel/hardware/device-api.js";

/** A number, or a text such as `0x1000_0000` or, for a size, `64 KiB`. */
type Quantity = number | string;
type OneOrMore<Item> = Item | readonly Item[];
/** Over an entry of the platform that is extended, some keys are enough, and null removes it. */
type Entries<Entry> = Record<string, Overrides<Entry> | null> | null;
type Overrides<Entry> = { [Key in keyof Entry]?: Entry[Key] | null };

export interface PlatformSpec {
  $schema?: string;
  format?: 1;
  /** A built-in platform's name, or a file. */
  extends?: string;
  processors?: Entries<ProcessorSpec>;
  memories?: Entries<MemorySpec>;
  bus?: Overrides<BusSpec> | null;
  devices?: Entries<DeviceSpec>;
  caches?: Entries<CacheSpec>;
}

export interface ProcessorSpec {
  cpu?: string;
  /** With a unit: `100MHz`. */
  clock?: string;
  /** The reference clock of a Cortex-M's SysTick. */
  sysTickClock?: string;
  /** Of a Cortex-M3 or M4: how many bits of a priority exist, from 3 to 8. */
  priorityBits?: Quantity;
  cores?: Quantity;
  image?: string;
  args?: OneOrMore<string | number | boolean>;
  native?: OneOrMore<string>;
  impl?: OneOrMore<string>;
  cflags?: OneOrMore<string>;
  timing?: OneOrMore<string>;
  background?: boolean;
}

export interface WaitsSpec {
  waitN?: Quantity;
  waitS?: Quantity;
  /** In bits: 8, 16 or 32. */
  width?: Quantity;
}

export interface MemorySpec extends WaitsSpec {
  base: Quantity;
  size: Quantity;
  kind?: "ram" | "rom";
  shared?: boolean;
  cached?: boolean;
  processor?: string;
}

export interface BusSpec {
  clock?: string;
  level?: "transaction" | "cycle";
  arbitration?: "priority" | "round-robin";
  priorities?: Record<string, Quantity>;
}

export interface DeviceSpec extends WaitsSpec {
  /** A built-in device's name, the path of a file that exports a model, or the model itself. */
  type: string | DeviceModel;
  base: Quantity;
  size?: Quantity;
  clock?: string;
  processor?: string;
  /** Where its first output leads: `gic.36`, `cpu.irq`, `cpu.1.fiq` or `cpu.nvic.5`. */
  interrupt?: OneOrMore<string>;
  /** The same, by output. */
  interrupts?: Record<string, OneOrMore<string>>;
  options?: Record<string, unknown>;
}

export interface CacheSpec {
  level: Quantity;
  holds?: "instructions" | "data" | "both";
  size: Quantity;
  line?: Quantity;
  ways?: Quantity;
  replacement?: "lru" | "fifo" | "plru" | "random";
  write?: "back" | "through";
  missPenalty?: Quantity;
  writePenalty?: Quantity;
  scope?: "core" | "processor" | "platform";
  processor?: string;
}
