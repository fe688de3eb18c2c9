import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { Area } from "../../iss/memory/layout.js";
import type { TargetMemory } from "../../iss/memory/memory.js";
import type { WasmFunction } from "../../native/equivalents/build.js";
import {
  COUNTER_BYTES,
  GLOBAL_PREFIX,
  HOOK_TABLE,
  instrument,
  UnknownFeature,
} from "../../native/instrument/instrument.js";
import { wrapHook, type Instrumented } from "../../native/instrument/instrument.js";
import { Meter } from "./fitted/meter.js";

export type Exports = Record<string, WasmFunction>;

/** `stackPointer` is that of a module which keeps its frames on the target's stack. */
export type StoreListener = (
  address: number,
  lengthBytes: number,
  stackPointer: WebAssembly.Global | undefined,
) => void;

/** The export by which such a module is known. */
const STACK_POINTER = "__stack_pointer";

/**
 * A module of equivalents, instantiated at its first call. For fitting and verifying it counts what it executes, and
 * has a slower twin that announces its stores. The twins share their memory, and take turns with their globals.
 */
export class ModuleInstances {
  runningMeter: Meter | undefined = undefined;
  private counting: (Instrumented & { countersAddress: number }) | undefined = undefined;
  private main: Exports | undefined = undefined;
  private twin: Exports | undefined = undefined;
  private listener: StoreListener | undefined = undefined;
  private needsTwin = false;

  constructor(
    private readonly file: string,
    readonly wasm: Uint8Array<ArrayBuffer>,
    private readonly memory: TargetMemory,
    private readonly instantiate: (wasm: Uint8Array<ArrayBuffer>) => Exports,
  ) {}

  get instrumented(): boolean {
    return this.counting !== undefined;
  }

  get exports(): Exports {
    if (this.main) return this.main;
    // The twin comes first, as instantiating it writes the module's data again.
    if (this.needsTwin) this.twin = this.instantiateTwin(this.counting!.countersAddress);
    this.main = this.instantiate(this.counting?.wasm ?? this.wasm);
    if (this.counting) {
      const { countersAddress, features } = this.counting;
      this.memory.bytes.fill(0, countersAddress, countersAddress + COUNTER_BYTES * features.length);
    }
    return this.main;
  }

  /** Before the first call. Its counters start at `offsetBytes` in their area; returns where they end. */
  instrument(offsetBytes: number, needsTwin: boolean): number {
    const countersAddress = this.memory.privateBase + Area.counters + offsetBytes;
    const refusal = (cause: string): InputError =>
      new InputError(printable(`${this.file} cannot be fitted or verified, as ${cause}; give it another --timing`));
    try {
      this.counting = { ...instrument(this.wasm, countersAddress, false), countersAddress };
    } catch (error) {
      throw error instanceof UnknownFeature ? refusal(`it uses ${error.message}`) : error;
    }
    this.needsTwin = needsTwin;
    const endBytes = offsetBytes + COUNTER_BYTES * this.counting.features.length;
    if (Area.counters + endBytes > Area.entryTable) throw refusal("it has too many blocks");
    return endBytes;
  }

  meterFor(exportName: string): Meter {
    const { countersOf, features, countersAddress } = this.counting!;
    return new Meter(this.memory.wasm, countersAddress, countersOf(exportName), features);
  }

  announcingStores(listener: StoreListener, run: (exports: Exports) => void): void {
    const [main, twin] = [this.exports, this.twin!];
    this.listener = listener;
    copyGlobals(main, twin);
    try {
      run(twin);
    } finally {
      copyGlobals(twin, main);
    }
  }

  private instantiateTwin(countersAddress: number): Exports {
    const twin = this.instantiate(instrument(this.wasm, countersAddress, true).wasm);
    const stackPointer = twin[STACK_POINTER] as unknown as WebAssembly.Global | undefined;
    const hook = wrapHook(this.memory.wasm, (address, length) =>
      this.listener!(address >>> 0, length >>> 0, stackPointer),
    );
    (twin[HOOK_TABLE] as unknown as WebAssembly.Table).set(0, hook);
    return twin;
  }
}

function copyGlobals(from: object, to: object): void {
  for (const [name, global] of Object.entries(to)) {
    if (name.startsWith(GLOBAL_PREFIX)) global.value = (from as Record<string, WebAssembly.Global>)[name].value;
  }
}
