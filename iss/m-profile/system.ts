/** The parts of a Cortex-M's system, and how they are wired. */
import type { Core } from "../core.js";
import type { ExceptionHost } from "../exception-model.js";
import type { MProfileTiming } from "../timing/model.js";
import { Faults } from "./faults.js";
import { FloatContext } from "./float-context.js";
import { nvicRegisters } from "./nvic-registers.js";
import { Exception, Nvic } from "./nvic.js";
import { CorePrivateBus } from "./private-bus.js";
import { Sleep } from "./sleep.js";
import { SpecialRegisters } from "./special-registers.js";
import { SystemControl } from "./system-control.js";
import { SysTick } from "./systick.js";
import { Trace } from "./trace.js";
import { variantOf, type Variant } from "./variants.js";

export class System {
  readonly words: Int32Array;
  readonly variant: Variant;
  readonly nvic: Nvic;
  readonly special: SpecialRegisters;
  readonly control: SystemControl;
  readonly float: FloatContext;
  readonly faults: Faults;
  readonly sysTick: SysTick;
  readonly sleep: Sleep;
  /** Is set before the core first runs. */
  host!: ExceptionHost;

  constructor(core: Core, timing: MProfileTiming) {
    const variant = (this.variant = variantOf(core.cpu));
    const nvic = (this.nvic = new Nvic(variant));
    this.words = core.words;
    this.special = new SpecialRegisters(core.words, variant, nvic);
    this.control = new SystemControl(core, variant, nvic);
    this.float = new FloatContext(core, this, timing.exceptionCycles.floatContext);
    this.faults = new Faults(core, this);
    this.sysTick = new SysTick(() => nvic.setPending(Exception.sysTick, true));
    this.sleep = new Sleep(core);
    nvic.onPend = () => void (this.control.hasEventOnPend && this.sleep.signalEvent());
    core.privateBus = new CorePrivateBus(core, this, {
      ...nvicRegisters(this),
      ...this.control.registers(),
      ...this.sysTick.registers(() => this.host.clockHz),
      ...(variant.isV7 && this.faults.registers()),
      ...(variant.isV7 && new Trace((bytes) => this.host.print(bytes)).registers()),
      ...(variant.hasFpu && this.float.registers()),
    });
  }

  /** Whether a pending exception preempts the code that is running. */
  get isPreempted(): boolean {
    this.catchUp();
    return this.nvic.next !== Exception.none && this.nvic.nextPriority < this.special.executionPriority;
  }

  canTake(exception: number): boolean {
    const { nvic } = this;
    return nvic.isEnabled(exception) && nvic.groupOf(nvic.priorityOf(exception)) < this.special.executionPriority;
  }

  /** Lets SysTick ask for its exception, if its time has come. */
  catchUp(): void {
    const { sysTick } = this;
    if (sysTick.interruptCycles === Infinity) return;
    const cycles = this.host.cycles();
    if (cycles >= sysTick.interruptCycles) sysTick.advance(cycles);
  }
}
