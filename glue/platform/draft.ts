/** A platform between the schema and its description: `extends` and settings are applied, and each value is valid. */
import { Document } from "../typed-file/document.js";
import { quote, suggest } from "../typed-file/suggest.js";
import type { KeyPath, Tree } from "../typed-file/tree.js";
import { parseClockHz, parseInteger } from "../units.js";
import type { BusSpec, CacheSpec, DeviceSpec, MemorySpec, ProcessorSpec } from "./spec.js";

export interface CompleteSpec {
  processors?: Record<string, ProcessorSpec> | null;
  memories?: Record<string, MemorySpec> | null;
  bus?: BusSpec | null;
  devices?: Record<string, DeviceSpec> | null;
  caches?: Record<string, CacheSpec> | null;
}

export const DEFAULT_PROCESSOR = "cpu";

export class Draft extends Document<CompleteSpec> {
  readonly processors: Record<string, ProcessorSpec>;

  constructor(spec: CompleteSpec, tree: Tree) {
    super(spec, tree);
    this.processors = Object.keys(spec.processors ?? {}).length > 0 ? spec.processors! : { [DEFAULT_PROCESSOR]: {} };
  }

  /** Checks the `processor` key of the entry at `path`. */
  ownerOf(path: KeyPath, { processor }: { processor?: string }): { processor?: string } {
    if (processor === undefined) return {};
    const names = Object.keys(this.processors);
    if (names.includes(processor)) return { processor };
    throw this.refusal([...path, "processor"], `unknown processor ${quote(processor)}; ${suggest(processor, names)}`);
  }
}

export function wholeOf(value: string | number): number {
  return parseInteger(String(value));
}

export function clockOf({ clock }: { clock?: string }): { clockHz?: number } {
  return clock === undefined ? {} : { clockHz: parseClockHz(clock) };
}

export function listOf<Item>(value: Item | readonly Item[]): Item[] {
  return Array.isArray(value) ? [...value] : [value as Item];
}

export function belongsTo(processorName: string): (part: { processor?: string }) => boolean {
  return ({ processor = processorName }) => processor === processorName;
}
