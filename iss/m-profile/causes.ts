/** Each fault with its status bits, and what to tell the user of it. */
import { hex32 } from "../bits.js";
import { GuestFault, InstructionFault } from "../errors.js";
import { addressOf, encodingOf, type Instruction, type Location, type Trap } from "../instruction.js";
import { UnmappedAccess } from "../memory/memory.js";
import { Exception, nameOf } from "./nvic.js";

/** The bits of CFSR. Each of its three parts belongs to one kind of fault. */
export const enum Cfsr {
  none = 0,
  executeNever = 1,
  fetchError = 1 << 8,
  preciseError = 1 << 9,
  unstackingError = 1 << 11,
  stackingError = 1 << 12,
  addressValid = 1 << 15,
  undefinedInstruction = 1 << 16,
  invalidState = 1 << 17,
  invalidReturn = 1 << 18,
  noCoprocessor = 1 << 19,
  unaligned = 1 << 24,
  divisionByZero = 1 << 25,
}

/** A fault that the program may handle. Without status bits it is a HardFault. */
export class SystemFault extends GuestFault {
  constructor(
    readonly status: Cfsr,
    message: string,
    hint?: string,
    /** For BFAR. */
    readonly dataAddress?: number,
  ) {
    super(message, hint);
  }

  get exception(): Exception {
    if (this.status === Cfsr.none) return Exception.hardFault;
    return this.status & 0xff ? Exception.memManage : this.status & 0xff00 ? Exception.busFault : Exception.usageFault;
  }
}

/** For what an engine has thrown. */
export function causeOf(fault: GuestFault): SystemFault {
  if (fault instanceof SystemFault) return fault;
  const { message } = fault;
  if (fault instanceof UnmappedAccess) {
    if (fault.access !== "fetch") return new SystemFault(Cfsr.preciseError, message, fault.hint, fault.address);
    const hint = "the usual cause is a bad function pointer or an overwritten stack";
    return new SystemFault(isExecuteNever(fault.address) ? Cfsr.executeNever : Cfsr.fetchError, message, hint);
  }
  switch ((fault as InstructionFault).reason) {
    case "unaligned":
      return new SystemFault(Cfsr.unaligned, message, "the usual cause is a cast pointer or a packed structure");
    case "division by zero":
      return new SystemFault(Cfsr.divisionByZero, message, "the program has asked for this trap in CCR");
    case "FPU disabled":
      return new SystemFault(
        Cfsr.noCoprocessor,
        "floating-point instruction while the FPU is disabled",
        "start-up code must first set bits 20 to 23 of CPACR, at 0xe000ed88",
      );
  }
}

/** For a trap that can only fault. */
export function instructionCause(instruction: Instruction<Trap>, cpuName: string, hasFpu: boolean): SystemFault {
  const { action, word, sizeBytes } = instruction;
  if (action.kind === "breakpoint") {
    const message = `breakpoint 0x${action.comment.toString(16)} without a debugger`;
    return new SystemFault(Cfsr.none, message, "the usual cause is a failed assertion");
  }
  // The architecture keeps these encodings undefined for ever.
  const deliberate = sizeBytes === 4 ? (word & 0xfff0f000) >>> 0 === 0xf7f0a000 : word >> 8 === 0xde;
  const hint = deliberate
    ? "compilers emit this for __builtin_trap(), and after undefined behaviour such as a null pointer's use"
    : wrongCoreHint(cpuName);
  const isForCoprocessor = (word & 0xec000000) >>> 0 === 0xec000000;
  const isForFpu = hasFpu && (word & 0xe00) === 0xa00;
  const status = isForCoprocessor && !isForFpu ? Cfsr.noCoprocessor : Cfsr.undefinedInstruction;
  return new SystemFault(status, `undefined instruction ${encodingOf(instruction)}`, hint);
}

export function unpredictable(instruction: Instruction, cpuName: string): GuestFault {
  return new GuestFault(`unpredictable instruction ${encodingOf(instruction)}`, wrongCoreHint(cpuName));
}

/** `exception` is the one whose vector has led there, if any. */
export function invalidStateCause(location: Location, exception: number): SystemFault {
  const usual = location === 0 ? "a null function pointer" : "a bad function pointer or an overwritten stack";
  const hint =
    exception === Exception.none
      ? `the usual cause is ${usual}`
      : `the vector of ${nameOf(exception)} ${location === 0 ? "is zero" : "is even; mark its handler with .thumb_func"}`;
  return new SystemFault(Cfsr.invalidState, `jump to ${hex32(location)} without the Thumb bit`, hint);
}

export function threadReturnCause(location: Location): SystemFault {
  const hint =
    location === -1
      ? "the reset handler has probably returned"
      : "only a handler can return from an exception; the stack may have been overwritten";
  return new SystemFault(Cfsr.executeNever, `jump to ${hex32(addressOf(location))} in Thread mode`, hint);
}

export function invalidReturnCause(exception: number, code: number): SystemFault {
  const message = `invalid return from ${nameOf(exception)} with ${hex32(code)}`;
  return new SystemFault(Cfsr.invalidReturn, message, "the handler has probably overwritten LR or the stacked xPSR");
}

export function frameCause({ access, message }: UnmappedAccess): SystemFault {
  return access === "write"
    ? new SystemFault(Cfsr.stackingError, `an exception's ${message}`, "the stack has probably overflowed")
    : new SystemFault(Cfsr.unstackingError, `an exception return's ${message}`, "the stack pointer is wrong");
}

export function maskedCallCause(): SystemFault {
  const hint = "SVC cannot be used while interrupts are masked, or in a handler that is as urgent as SVCall";
  return new SystemFault(Cfsr.none, "SVC that cannot be taken", hint);
}

function wrongCoreHint(cpuName: string): string {
  return `check that all code and libraries are built for this core (${cpuName})`;
}

/** The peripheral, device and system parts of the default memory map. */
function isExecuteNever(address: number): boolean {
  return address >>> 29 === 2 || address >>> 29 >= 5;
}
