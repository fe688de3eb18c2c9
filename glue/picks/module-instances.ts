import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { Area } from "../../iss/memory/layout.js";
import type { TargetMemory } from "../../iss/memory/memory.js";
import type { WasmFunction } from "../../native/equivalents/build.js";
import { GUARD_TABLE, guardAccesses } from "../../native/instrument/guard.js";
import {
  COUNTER_BYTES,
  GLOBAL_PREFIX,
  HOOK_TABLE,
  instrument,
  UnknownFeature,
} from "../../native/instrument/instrument.js";
import type { Instrumented } from "../../native/instrument/instrument.js";
import { installHook } from "../../native/instrument/rewrite.js";
import { Meter } from "./fitted/meter.js";

export type Exports = Record<string, WasmFunction>;

/** `stackPointer` is that of a module which keeps its frames on the target's stack. */
export type StoreListener = (
  address: number,
  lengthBytes: number,
  stackPointer: WebAssembly.Global | undefined,
) => void;

/** Is asked before an equivalent touches one of the pages that its table marks. */
export interface AccessGuard {
  tableAddress: number;
  check(address: number, lengthBytes: number, writes: boolean): void;
}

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
    private readonly instantiateAsIs: (wasm: Uint8Array<ArrayBuffer>) => Exports,
    private readonly guard: AccessGuard | undefined,
  ) {
    // A module that cannot be guarded is refused now, and not at its first call.
    if (guard) this.guarded(wasm, guard);
  }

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
    if (Area.counters + endBytes > Area.guardedPages) throw refusal("it has too many blocks");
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

  private instantiate(wasm: Uint8Array<ArrayBuffer>): Exports {
    const { guard } = this;
    if (!guard) return this.instantiateAsIs(wasm);
    const exports = this.instantiateAsIs(this.guarded(wasm, guard));
    installHook(exports[GUARD_TABLE], this.memory.wasm, (address, length) =>
      guard.check(address >>> 0, Math.abs(length), length > 0),
    );
    return exports;
  }

  private guarded(wasm: Uint8Array, { tableAddress }: AccessGuard): Uint8Array<ArrayBuffer> {
    try {
      return guardAccesses(wasm, tableAddress);
    } catch (error) {
      if (!(error instanceof UnknownFeature)) throw error;
      throw new InputError(
        printable(`${this.file} cannot run on a platform or a Cortex-M, as it uses ${error.message}`),
      );
    }
  }

  private instantiateTwin(countersAddress: number): Exports {
    const twin = this.instantiate(instrument(this.wasm, countersAddress, true).wasm);
    const stackPointer = twin[STACK_POINTER] as unknown as WebAssembly.Global | undefined;
    installHook(twin[HOOK_TABLE], this.memory.wasm, (address, length) =>
      this.listener!(address >>> 0, length >>> 0, stackPointer),
    );
    return twin;
  }
}

function copyGlobals(from: object, to: object): void {
  for (const [name, global] of Object.entries(to)) {
    if (name.startsWith(GLOBAL_PREFIX)) global.value = (from as Record<string, WebAssembly.Global>)[name].value;
  }
}
