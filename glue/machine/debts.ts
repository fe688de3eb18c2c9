import type { Core } from "../../iss/core.js";
import { SP, type Location } from "../../iss/instruction.js";

const TICKET_REGISTER = 12;
const FIRST_TICKET = 0x7deb0000;

interface Parked {
  owedCycles: number;
  entry: Location;
  stackPointer: number;
  resumeAt: Location;
  savedRegister: number;
}

/**
 * A call that has run in one shot still has to take its time. If it is interrupted, the core is put at the function's
 * entry with a ticket in r12. Any handler and any RTOS keeps those with the task, and the entry is always trapped.
 */
export class Debts {
  /** By the code that is running. */
  owedCycles = 0;
  private entry: Location = 0;
  private tickets = 0;
  private readonly parked = new Map<number, Parked>();

  constructor(private readonly core: Core) {}

  get hasParked(): boolean {
    return this.parked.size > 0;
  }

  /** Turns the time since `startCycles` into a debt. */
  incur(entry: Location, startCycles: number): void {
    this.entry = entry;
    this.owedCycles = this.core.cycles - startCycles;
    this.core.cycles = startCycles;
  }

  pay(budgetCycles: number): void {
    const cycles = Math.min(this.owedCycles, budgetCycles);
    this.core.cycles += cycles;
    this.owedCycles -= cycles;
  }

  /** Before an interrupt is taken. */
  park(): void {
    const { owedCycles, entry } = this;
    if (owedCycles === 0) return;
    const { words, registers } = this.core;
    const ticket = (FIRST_TICKET + this.tickets++) | 0;
    const saved = { stackPointer: words[SP], resumeAt: registers.location, savedRegister: words[TICKET_REGISTER] };
    this.parked.set(ticket, { owedCycles, entry, ...saved });
    words[TICKET_REGISTER] = ticket;
    registers.location = entry;
    this.owedCycles = 0;
  }

  /** At a function's entry. Returns whether this is no call, but an interrupted one that goes on. */
  resume(): boolean {
    if (this.parked.size === 0) return false;
    const { words, registers } = this.core;
    const debt = this.parked.get(words[TICKET_REGISTER]);
    if (debt?.entry !== registers.location || debt.stackPointer !== words[SP]) return false;
    this.parked.delete(words[TICKET_REGISTER]);
    ({ owedCycles: this.owedCycles, entry: this.entry } = debt);
    words[TICKET_REGISTER] = debt.savedRegister;
    registers.location = debt.resumeAt;
    return true;
  }
}
