/** Which handler a fault gets, the status registers that tell it why, and lock-up. */
import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import { addressOf } from "../instruction.js";
import { Cfsr, type SystemFault } from "./causes.js";
import { Exception, HARD_FAULT_PRIORITY, isFault } from "./nvic.js";
import { plainRegister, type RegisterMap } from "./private-bus.js";
import type { System } from "./system.js";

const enum Hfsr {
  forced = 1 << 30,
  debugEvent = 1 << 31,
}
const DFSR_BREAKPOINT = 2;

export class Faults {
  private readonly status = { cfsr: 0, hfsr: 0, dfsr: 0, mmfar: 0, bfar: 0 };
  /** The fault that began the present trouble. It is forgotten when the handlers have returned. */
  private first: { cause: SystemFault; address: number; restoreRegisters(): void } | undefined = undefined;
  private hasWarned = false;

  constructor(
    private readonly core: Core,
    private readonly system: System,
  ) {}

  registers(): RegisterMap {
    const { status } = this;
    type Name = keyof typeof status;
    const clearedByOnes = (name: Name): RegisterMap[number] => ({
      read: () => status[name],
      write: (value) => void (status[name] &= ~value),
      actsOnOnes: true,
    });
    const plain = (name: Name): RegisterMap[number] =>
      plainRegister(
        -1,
        () => status[name],
        (value) => (status[name] = value),
      );
    return {
      0xe000ed28: clearedByOnes("cfsr"),
      0xe000ed2c: clearedByOnes("hfsr"),
      0xe000ed30: clearedByOnes("dfsr"),
      0xe000ed34: plain("mmfar"),
      0xe000ed38: plain("bfar"),
    };
  }

  /** Notes a fault, before which the core stands. Returns the exception to take, or throws if there is none. */
  raise(cause: SystemFault, isBreakpoint = false): Exception {
    const { core, status } = this;
    const { nvic, special, control } = this.system;
    this.first ??= { cause, address: addressOf(core.registers.location), restoreRegisters: core.registers.snapshot() };
    status.cfsr |= cause.status | (cause.dataAddress === undefined ? 0 : Cfsr.addressValid);
    status.bfar = (cause.dataAddress ?? status.bfar) | 0;
    if (isBreakpoint) status.dfsr |= DFSR_BREAKPOINT;

    const isOwn = cause.exception !== Exception.hardFault && this.system.canTake(cause.exception);
    if (!isOwn) status.hfsr |= isBreakpoint ? Hfsr.debugEvent : Hfsr.forced;
    if (!isOwn && special.executionPriority <= HARD_FAULT_PRIORITY) {
      if (this.first.cause !== cause) this.end(`then lock-up, as its handler met: ${cause.message}`);
      const isNested = nvic.activePriority <= HARD_FAULT_PRIORITY;
      this.end(`lock-up, as ${isNested ? "the handler of NMI or HardFault is running" : "FAULTMASK is set"}`);
    }
    const exception = isOwn ? cause.exception : Exception.hardFault;
    if (!control.vectorOf(exception)) this.end();
    if (!isOwn && !this.hasWarned) {
      this.hasWarned = true;
      this.system.host.onHardFault(this.first.cause, this.first.address);
    }
    return exception;
  }

  noteReturn(): void {
    const { nvic } = this.system;
    if (this.first !== undefined && !nvic.active.some(isFault) && !nvic.pending.some(isFault)) this.first = undefined;
  }

  /** The core is put back before the first fault, which is the one that the user has to mend. */
  private end(sequel?: string): never {
    const { cause, restoreRegisters } = this.first!;
    restoreRegisters();
    throw new GuestFault(sequel ? `${cause.message} (${sequel})` : cause.message, cause.hint);
  }
}
