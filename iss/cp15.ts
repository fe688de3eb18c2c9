/** The system control coprocessor of an ARM926EJ-S that has no TCM, and whose MMU stays off. */
import type { Core } from "./core.js";
import { GuestFault, InstructionFault } from "./errors.js";
import type { TrapOutcome } from "./exception-model.js";
import { PC, type Instruction, type Trap } from "./instruction.js";
import { Slot } from "./memory/layout.js";
import { UnmappedAccess } from "./memory/memory.js";
import type { Cost } from "./timing/model.js";

/** The hexadecimal digits are the first opcode, CRn, CRm and the second opcode, as in the trap's comment. */
const Stored = {
  control: 0x0100,
  translationTableBase: 0x0200,
  domainAccess: 0x0300,
  dataFaultStatus: 0x0500,
  instructionFaultStatus: 0x0501,
  faultAddress: 0x0600,
  dataCacheLockdown: 0x0900,
  instructionCacheLockdown: 0x0901,
  tlbLockdown: 0x0a00,
  fastContextSwitch: 0x0d00,
  contextId: 0x0d01,
  debugOverride: 0x0f00,
  cacheDebugControl: 0x7f00,
};
const STORED = Object.values(Stored);

const MAIN_ID = 0x41069265;
/** Two caches of 16 KiB, with four ways and lines of 32 bytes. */
const CACHE_TYPE = 0x1d152152;
const ID_REGISTERS = [MAIN_ID, CACHE_TYPE, 0, MAIN_ID, MAIN_ID, MAIN_ID, MAIN_ID, MAIN_ID];
const TCM_REGIONS = [0x0910, 0x0911];
const WAITS_FOR_INTERRUPT = [0x0704, 0x0f82];
const TESTS_AND_CLEANS = [0x07a3, 0x07e3];
/** Read into the flags, it sets Z. */
const CACHE_IS_CLEAN = 1 << 30;
/** The values of CRn. */
const [CACHE_OPERATIONS, TLB_OPERATIONS] = [7, 8];

const Control = { checksAlignment: 1 << 1, highVectors: 1 << 13, writable: 0xf387, readAsOne: 0x00050078 };
const REFUSED_CONTROL_BITS: [bit: number, what: string, hint: string][] = [
  [0, "the MMU", "build the start-up code so that it leaves the MMU off"],
  [7, "big-endian mode", "rebuild with -mlittle-endian"],
  [15, "the L4 mode, in which loads to PC keep the state,", "leave that bit clear, or try the core arm7tdmi"],
];

const HIGH_VECTORS = 0xffff0000;
const FaultStatus = { alignment: 0b0001, external: 0b1000 };
const READS_BIT = 1 << 20;

export class Cp15 {
  /** Among the core's words, so whatever saves and restores the core's registers does these too. */
  private readonly values: Int32Array;

  constructor(private readonly core: Core) {
    this.values = core.words.subarray(Slot.cp15, Slot.cp15 + STORED.length).fill(0);
  }

  get vectorBase(): number {
    return this.stored(Stored.control) & Control.highVectors ? HIGH_VECTORS : 0;
  }

  /** MCR or MRC, in a privileged mode. */
  execute(instruction: Instruction<Trap>, cost: Cost): TrapOutcome {
    const { core } = this;
    const { comment: name, register } = instruction.action;
    let outcome: TrapOutcome = "done";
    if (instruction.word & READS_BIT) {
      const value = this.read(name);
      if (register === PC) core.words[Slot.flags] = value >>> 28;
      else core.words[register!] = value;
    } else {
      outcome = this.write(name, core.words[register!]);
    }
    if (outcome !== "later") core.retire(instruction, cost);
    return outcome;
  }

  noteAbort(fault: GuestFault): void {
    if (fault instanceof UnmappedAccess && fault.access === "fetch") {
      this.store(Stored.instructionFaultStatus, FaultStatus.external);
    } else if (fault instanceof UnmappedAccess || fault instanceof InstructionFault) {
      this.store(
        Stored.dataFaultStatus,
        fault instanceof UnmappedAccess ? FaultStatus.external : FaultStatus.alignment,
      );
      this.store(Stored.faultAddress, fault.address!);
    }
  }

  /** The undo log is on while the core runs ahead of others that may interrupt it. */
  private get mayBePutBack(): boolean {
    return this.core.memory.undoLog?.isOn === true;
  }

  private read(name: number): number {
    if (name < ID_REGISTERS.length) return ID_REGISTERS[name];
    if (STORED.includes(name)) return this.stored(name) | (name === Stored.control ? Control.readAsOne : 0);
    if (TESTS_AND_CLEANS.includes(name)) return CACHE_IS_CLEAN;
    if (TCM_REGIONS.includes(name)) return 0;
    throw unknownRegister("mrc", name);
  }

  private write(name: number, value: number): TrapOutcome {
    const sleeps = WAITS_FOR_INTERRUPT.includes(name);
    // Neither sleep nor a change in how instructions are decoded can be undone.
    if ((sleeps || name === Stored.control) && this.mayBePutBack) return "later";
    if (sleeps) return "sleep";
    if (name === Stored.control) this.writeControl(value);
    else if (STORED.includes(name)) this.store(name, value);
    else if (![CACHE_OPERATIONS, TLB_OPERATIONS].includes(name >> 8) && !TCM_REGIONS.includes(name))
      throw unknownRegister("mcr", name);
    return "done";
  }

  private writeControl(value: number): void {
    for (const [bit, what, hint] of REFUSED_CONTROL_BITS) {
      if (value & (1 << bit))
        throw new GuestFault(`${what} is not supported (bit ${bit} of CP15's control register)`, hint);
    }
    this.store(Stored.control, value & Control.writable);
    this.core.blocks.changeMode({ trapsUnaligned: (value & Control.checksAlignment) !== 0 });
  }

  private stored(name: number): number {
    return this.values[STORED.indexOf(name)];
  }

  private store(name: number, value: number): void {
    this.values[STORED.indexOf(name)] = value;
  }
}

function unknownRegister(mnemonic: string, name: number): GuestFault {
  const [first, n, m, second] = [12, 8, 4, 0].map((shift) => (name >> shift) & 15);
  return new GuestFault(
    `unsupported CP15 operation ${mnemonic} p15, ${first}, Rd, c${n}, c${m}, ${second}`,
    "check that the start-up code is written for an ARM926EJ-S",
  );
}
