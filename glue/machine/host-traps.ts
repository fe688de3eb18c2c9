/** The trap instructions that the host serves: semihosting, and the paper's `swi 0x8000nn` stubs. */
import { isMProfile } from "../../iss/architecture.js";
import type { Core } from "../../iss/core.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import { GuestFault } from "../../iss/errors.js";
import { Exceptions, hasHandler } from "../../iss/classic-exceptions.js";
import { addressOf, PC, type Instruction, type Trap } from "../../iss/instruction.js";
import type { Equivalent } from "../picks/equivalent.js";
import { isStubTrap, originalOfStub } from "../picks/stubs.js";
import type { HostCallLog } from "../picks/trials/host-call-log.js";
import type { SemihostResult } from "../semihosting/semihost.js";
import type { TrapServer } from "./processor.js";

/** The comment fields, in ARM and in Thumb state. */
const SEMIHOSTING: Partial<Record<Trap["kind"], [arm: number, thumb: number]>> = {
  softwareInterrupt: [0x123456, 0xab],
  halt: [0xf000, 0x3c],
};
export const SEMIHOSTING_BREAKPOINT = 0xab;

/** The first of the numbers that Arm leaves to applications. */
const ANNOTATION_OPERATION = 0x100;

/** `mcr p15, 0, Rd, c7, c0, 4` and `mrc p15, 0, Rd, c0, c0, 5`, without the condition and Rd. */
const COPROCESSOR_MASK = 0x0fff0fff;
const WAIT_FOR_INTERRUPT = 0x0e070f90;
const READ_CORE_NUMBER = 0x0e100fb0;

export interface GuestExit {
  status: number;
  message?: string;
}

export interface TrapHost {
  callHost(operation: number, parameter: number): SemihostResult;
  /** That of the trial, while there is one. */
  hostCallLog(): HostCallLog | undefined;
  /** Whether all that happens before the core's time has happened. */
  isSettled(): boolean;
  mayInteract(): boolean;
  annotate(): void;
  onPlatform: boolean;
}

export class HostTraps {
  equivalents: readonly Equivalent[] = [];
  exit: GuestExit | undefined;

  constructor(
    private readonly core: Core,
    private readonly symbols: SymbolTable,
    private readonly host: TrapHost,
  ) {}

  readonly serve: TrapServer = (instruction) => {
    const { action, thumb } = instruction;
    if (isMProfile(instruction.architecture)) {
      const callsHost = action.kind === "breakpoint" && action.comment === SEMIHOSTING_BREAKPOINT;
      return callsHost ? this.serveSemihosting(instruction) : undefined;
    }
    if (action.comment === SEMIHOSTING[action.kind]?.[Number(thumb)]) return this.serveSemihosting(instruction);
    if (isStubTrap(action)) return this.serveStub(instruction);
    return this.host.onPlatform && !thumb ? this.serveCoprocessor(instruction) : undefined;
  };

  private serveCoprocessor(instruction: Instruction<Trap>): ReturnType<TrapServer> {
    const { core } = this;
    const [operation, register] = [instruction.word & COPROCESSOR_MASK, (instruction.word >> 12) & 15];
    if (register === PC || (operation !== WAIT_FOR_INTERRUPT && operation !== READ_CORE_NUMBER)) return undefined;
    if (operation === WAIT_FOR_INTERRUPT && !this.host.isSettled()) return "later";
    core.retire(instruction);
    if (operation === WAIT_FOR_INTERRUPT) return "sleep";
    core.words[register] = core.place.index;
    return "served";
  }

  private serveSemihosting(instruction: Instruction<Trap>): ReturnType<TrapServer> {
    const { words } = this.core;
    if (words[0] === ANNOTATION_OPERATION) {
      this.core.retire(instruction);
      this.host.annotate();
      return "served";
    }
    if (!this.host.isSettled()) return "later";
    const live = (): SemihostResult => this.host.callHost(words[0], words[1]);
    const result = this.host.hostCallLog()?.call(words[0] >>> 0, words[1] >>> 0, live) ?? live();
    if (result.kind === "wait") return "input";
    this.core.retire(instruction);
    if (result.kind === "exit") {
      this.exit = result;
      return "exit";
    }
    words[0] = result.value;
    return "served";
  }

  /** A stub stands for the function that holds it. */
  private serveStub(instruction: Instruction<Trap>): ReturnType<TrapServer> {
    const { core, symbols } = this;
    const address = addressOf(instruction.location);
    const owner = symbols.functionAt(address);
    const atEntry = owner?.address === address;
    const original = atEntry ? originalOfStub(owner, symbols) : undefined;
    if (original) {
      core.retire(instruction);
      core.registers.location = original.address | Number(original.thumb);
      return "served";
    }

    const equivalent = this.equivalents.find(({ spec: { candidates } }) => owner && candidates.includes(owner));
    if (!equivalent && hasHandler(Exceptions.softwareInterrupt, core.memory)) return undefined;
    const stub = `the stub swi 0x${instruction.action.comment.toString(16)}`;
    if (!equivalent) {
      const name = owner?.name ?? "like the function that holds it";
      throw new GuestFault(`${stub} has no equivalent`, `give --impl a file with an export named ${name}`);
    }
    if (!atEntry && equivalent.spec.stackArgumentBytes > 0) {
      throw new GuestFault(`${stub} has stack arguments, so it must be its function's first instruction`);
    }
    if (!this.host.mayInteract()) return "later";
    equivalent.call();
    core.memory.code.checkGeneratedCode();
    core.retire(instruction);
    return "served";
  }
}
