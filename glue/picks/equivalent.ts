import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import { GuestFault } from "../../iss/errors.js";
import type { Footprint } from "../../native/equivalents/calling-convention.js";
import type { Engine } from "../api.js";
import type { Meter } from "./fitted/meter.js";
import type { Exports, ModuleInstances, StoreListener } from "./module-instances.js";

export interface EquivalentSpec extends Footprint {
  name: string;
  exportName: string;
  file: string;
  engine: Engine;
  /** The image's functions that it may stand for. */
  candidates: FunctionSymbol[];
  /** Whether it is left out unless `--native` names it. */
  onlyByName?: boolean;
  /** The functions that it calls without passing through the target. Such calls count as part of its own. */
  innerCallees?: ReadonlySet<FunctionSymbol>;
  /** Wraps the export, so that it takes its arguments from the core and leaves its result there. */
  marshal(exports: Exports): () => void;
}

/** One function of a module of equivalents. */
export class Equivalent {
  private run: (() => void) | undefined = undefined;
  private ownMeter: Meter | undefined = undefined;

  constructor(
    readonly module: ModuleInstances,
    readonly spec: EquivalentSpec,
  ) {}

  /** What its calls have executed. The module must be instrumented. */
  get meter(): Meter {
    return (this.ownMeter ??= this.module.meterFor(this.spec.exportName));
  }

  call(): void {
    this.guarded((this.run ??= this.spec.marshal(this.module.exports)));
  }

  /** `listener` is told of each store before it happens. The module must be instrumented. */
  callAnnouncingStores(listener: StoreListener): void {
    this.module.announcingStores(listener, (exports) => this.guarded(this.spec.marshal(exports)));
  }

  private guarded(run: () => void): void {
    const { module } = this;
    // Functions of one module share counters, so an outer call takes its counts before an inner one starts.
    const outer = module.runningMeter;
    outer?.collect();
    const meter = (module.runningMeter = module.instrumented ? this.meter : undefined);
    try {
      run();
    } catch (error) {
      // V8 reports an overflow of its own stack as a RangeError.
      if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
      throw new GuestFault(printable(`the equivalent ${this.spec.name} in ${this.spec.file} failed: ${error.message}`));
    } finally {
      meter?.collect();
      module.runningMeter = outer;
    }
  }
}
