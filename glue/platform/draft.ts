/** A platform between the schema and its description: `extends` and settings are applied, and each value is valid. */
import { isAbsolute, join } from "node:path";
import type { InputError } from "../../iss/errors.js";
import { quote, suggest } from "../typed-file/suggest.js";
import { find, placeOf, refusal, valueOf, type KeyPath, type Tree } from "../typed-file/tree.js";
import { parseClockHz, parseCycles } from "../units.js";
import type { BusSpec, CacheSpec, DeviceSpec, MemorySpec, ProcessorSpec } from "./spec.js";

export interface CompleteSpec {
  processors?: Record<string, ProcessorSpec> | null;
  memories?: Record<string, MemorySpec> | null;
  bus?: BusSpec | null;
  devices?: Record<string, DeviceSpec> | null;
  caches?: Record<string, CacheSpec> | null;
}

export const DEFAULT_PROCESSOR = "cpu";

export class Draft {
  readonly processors: Record<string, ProcessorSpec>;

  constructor(
    readonly spec: CompleteSpec,
    private readonly tree: Tree,
  ) {
    this.processors = Object.keys(spec.processors ?? {}).length > 0 ? spec.processors! : { [DEFAULT_PROCESSOR]: {} };
  }

  refusal(path: KeyPath, cause: string, related?: readonly KeyPath[]): InputError {
    return refusal(this.tree, path, cause, related);
  }

  /** The path of a file that is named at `path`. */
  fileAt(path: KeyPath, file: string): string {
    return fileNamedAt(this.tree, path, file);
  }

  /** For values that the schema leaves alone, where `0x10` is to be a number. */
  numericAt(path: KeyPath): unknown {
    const found = find(this.tree, path);
    return found && valueOf(found, "numeric");
  }

  /** Checks the `processor` key of the entry at `path`. */
  ownerOf(path: KeyPath, { processor }: { processor?: string }): { processor?: string } {
    if (processor === undefined) return {};
    const names = Object.keys(this.processors);
    if (names.includes(processor)) return { processor };
    throw this.refusal([...path, "processor"], `unknown processor ${quote(processor)}; ${suggest(processor, names)}`);
  }
}

export function fileNamedAt(tree: Tree, path: KeyPath, file: string): string {
  return isAbsolute(file) ? file : join(placeOf(tree, path).folder, file);
}

export function wholeOf(value: string | number): number {
  return parseCycles(String(value));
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
