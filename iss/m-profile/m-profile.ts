import type { Core } from "../core.js";
import { printable } from "../elf/printable.js";
import { InputError, type GuestFault } from "../errors.js";
import type { ExceptionHost, ExceptionModel, InterruptLine, TrapOutcome } from "../exception-model.js";
import { isExceptionReturn, LR, SP, type Instruction, type Trap } from "../instruction.js";
import type { MProfileTiming } from "../timing/model.js";
import { causeOf, instructionCause, invalidStateCause, maskedCallCause, unpredictable } from "./causes.js";
import { Handlers } from "./handlers.js";
import { Exception } from "./nvic.js";
import { SysM } from "./special-registers.js";
import { System } from "./system.js";
import type { VectorTable } from "./vector-table.js";

/** The bits of a CPS. */
const enum Cps {
  faultmask = 1,
  primask = 2,
}

/** The exception model of the Cortex-M cores. */
export class MProfile implements ExceptionModel {
  /** Even a masked input changes what the NVIC's registers show. */
  isInterruptible = false;
  readonly system: System;
  private readonly handlers: Handlers;

  constructor(
    private readonly core: Core,
    readonly timing: MProfileTiming,
  ) {
    this.system = new System(core, timing);
    this.handlers = new Handlers(core, this.system, timing.exceptionCycles);
    const { float, variant } = this.system;
    // Until a reset, the FPU is on and keeps the state that it is given.
    float.setEnabled(variant.hasFpu);
    float.switchTo(variant.hasFpu);
  }

  get hasInterrupt(): boolean {
    return this.system.isPreempted;
  }

  get isSignalled(): boolean {
    const { nvic, special, sleep, isPreempted } = this.system;
    if (isPreempted || sleep.isWokenByEvent) return true;
    return !sleep.waitsForEvent && nvic.nextPriority < special.wakingPriority;
  }

  get nextEventCycles(): number {
    const { system } = this;
    system.catchUp();
    return system.nvic.isPending(Exception.sysTick) ? Infinity : system.sysTick.interruptCycles;
  }

  get mayStoreUnasked(): boolean {
    return this.system.float.defersToSharedMemory;
  }

  attach(host: ExceptionHost): void {
    this.system.host = host;
  }

  /** Without a table, the core stays at the image's entry point. Such an image has no code to enable the FPU. */
  reset(table: VectorTable | undefined): void {
    const { control, float, variant } = this.system;
    const { words, registers } = this.core;
    control.reset(table?.address);
    float.setEnabled(variant.hasFpu && !table);
    float.switchTo(false);
    words[LR] = -1;
    if (!table) return;
    words[SP] = table.stackPointer;
    registers.location = table.reset;
  }

  /** Gives SysTick the clock that CLKSOURCE = 0 selects. It need not divide the core's. */
  setSysTickReference(coreCyclesPerTick: number): void {
    this.system.sysTick.setReference(coreCyclesPerTick);
  }

  /** Before the core first runs. */
  setPriorityBits(count: number): void {
    this.system.variant.priorityMask = 0x100 - (0x100 >> count);
  }

  connect(line: InterruptLine): void {
    this.exceptionOf(line);
    this.isInterruptible = true;
  }

  setInterrupt(line: InterruptLine, asserted: boolean): void {
    this.system.nvic.setLevel(this.exceptionOf(line), asserted);
  }

  /** A handler's return is one act with the jump that has begun it, and chains to the interrupt itself. */
  takeInterrupt(): void {
    const isReturning = isExceptionReturn(this.core.registers.location) && this.handlers.entering === Exception.none;
    if (isReturning) this.handlers.leave();
    else this.handlers.preempt();
  }

  execute(instruction: Instruction<Trap>): TrapOutcome {
    const { sleep } = this.system;
    switch (instruction.action.kind) {
      case "readSpecial":
      case "writeSpecial":
        this.moveSpecial(instruction);
        return this.retire(instruction);
      case "enableInterrupts":
      case "disableInterrupts":
        this.changeMasks(instruction.action);
        return this.retire(instruction);
      case "sendEvent":
        sleep.signalEvent();
        return this.retire(instruction);
      case "waitForInterrupt":
        this.retire(instruction);
        return "sleep";
      case "waitForEvent":
        this.retire(instruction);
        return sleep.beginWaitForEvent() ? "sleep" : "done";
      default:
        // A frame may lie in shared memory, and a fault may end the run.
        return this.system.host.mayInteractAt(this.core.cycles) ? this.changeFlow(instruction) : "later";
    }
  }

  takeFault(fault: GuestFault): void {
    this.handlers.fault(causeOf(fault));
  }

  prepareFpu(): number {
    return this.system.float.prepare();
  }

  private changeFlow(instruction: Instruction<Trap>): TrapOutcome {
    const { core, handlers, system } = this;
    const { kind } = instruction.action;
    if (kind === "exceptionReturn") return handlers.leave();
    if (kind === "unpredictable") throw unpredictable(instruction, core.cpu.name);
    if (kind === "softwareInterrupt") {
      const exception = system.canTake(Exception.svCall) ? Exception.svCall : system.faults.raise(maskedCallCause());
      handlers.requireVector(exception);
      this.retire(instruction);
      handlers.enter(exception);
    } else if (kind === "invalidState") {
      handlers.fault(invalidStateCause(instruction.location, handlers.entering));
    } else {
      handlers.fault(instructionCause(instruction, core.cpu.name, system.variant.hasFpu), kind === "breakpoint");
    }
    return "done";
  }

  private retire(instruction: Instruction): TrapOutcome {
    const { cost } = this.core.priceOf(instruction);
    this.core.retire(instruction, cost);
    return "done";
  }

  /** Without privilege, only the flags can be written, and only the status and CONTROL can be read. */
  private moveSpecial(instruction: Instruction<Trap>): void {
    const { special, float, words } = this.system;
    const { kind, comment, register } = instruction.action;
    const sysm = comment & 0xff;
    if (!special.has(sysm)) throw unpredictable(instruction, this.core.cpu.name);
    const isAllowed = special.isPrivileged || sysm < SysM.msp;
    if (kind === "readSpecial") words[register!] = isAllowed || sysm === SysM.control ? special.read(sysm) : 0;
    else if (isAllowed) special.write(sysm, words[register!], comment >> 8);
    if (sysm === SysM.control) float.refresh();
  }

  private changeMasks({ kind, comment }: Trap): void {
    const { special, variant } = this.system;
    const value = Number(kind === "disableInterrupts");
    if (!special.isPrivileged) return;
    if (comment & Cps.primask) special.write(SysM.primask, value);
    if (comment & Cps.faultmask && variant.isV7) special.write(SysM.faultmask, value);
  }

  private exceptionOf(line: InterruptLine): number {
    const { interruptCount } = this.system.variant;
    if (Number.isInteger(line) && Number(line) >= 0 && Number(line) < interruptCount)
      return Exception.firstInterrupt + Number(line);
    throw new InputError(
      `the interrupts of ${this.core.cpu.name} are the numbers 0 to ${interruptCount - 1}, not ${printable(String(line))}`,
    );
  }
}
