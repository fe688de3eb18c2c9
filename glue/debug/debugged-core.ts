import { InputError } from "../../iss/errors.js";
import type { Guest } from "../machine/guest.js";
import { readRegister, registerNames, writeRegister } from "../machine/register-access.js";
import { CoreHalter, type Hit } from "./core-halter.js";

/** One core under a debugger. */
export class DebuggedCore {
  readonly halter: CoreHalter;
  readonly registerNames: readonly string[];
  /** A halt that could not be told at once, with the registers of that moment. */
  untold: { hit: Hit; registers: Map<string, number> } | undefined = undefined;
  /** Those registers, once it has been told, if the core has moved on since. */
  shownRegisters: Map<string, number> | undefined = undefined;
  /** In ARM state PC loses its bit 1, but GDB writes PC first and the Thumb bit afterwards. */
  private writtenPc: { value: number; cycles: number } | undefined = undefined;

  constructor(readonly guest: Guest) {
    const { core } = guest.processor;
    core.halter = this.halter = new CoreHalter(guest);
    this.registerNames = registerNames(core);
  }

  get name(): string {
    return this.guest.setup.name;
  }

  get isWithinInstruction(): boolean {
    const { state } = this.guest.wrapper;
    return state === "onBus" || state === "answered";
  }

  /** Since it last ran. */
  get hasWrittenPc(): boolean {
    return this.writtenPc?.cycles === this.guest.processor.core.cycles;
  }

  /** Undefined if the core has no such register. */
  read(name: string): number | undefined {
    if (!this.registerNames.includes(name)) return undefined;
    return this.shownRegisters?.get(name) ?? readRegister(this.guest.processor.core, name);
  }

  write(name: string, value: number): void {
    const { core } = this.guest.processor;
    if (value === this.read(name)) return;
    if (this.isWithinInstruction || this.shownRegisters)
      throw new InputError(`${this.name} is not between two instructions; step it first`);
    writeRegister(core, name, value);
    if (name === "cpsr" && this.hasWrittenPc) writeRegister(core, "pc", this.writtenPc!.value & ~1);
    if (name !== "pc") return;
    // Otherwise a call or a load would have to wait for an interrupt.
    this.guest.wrapper.wake();
    this.writtenPc = { value, cycles: core.cycles };
  }

  keepForLater(hit: Hit): void {
    this.untold = { hit, registers: new Map(this.registerNames.map((name) => [name, this.read(name)!])) };
  }
}
