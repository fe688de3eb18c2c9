import { printable } from "../../iss/elf/printable.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import type { CoreState, RegisterName } from "../api.js";
import { checkAddress, checkBytes, checkInteger } from "../options.js";
import type { Guest } from "./guest.js";
import { readRegister, writeRegister } from "./register-access.js";

/** One core's registers and memory, for the library's users. */
export class GuestState implements CoreState {
  constructor(protected readonly guest: Guest) {}

  readRegister(name: RegisterName): number {
    return this.read("readRegister", [name], () => readRegister(this.guest.processor.core, name));
  }

  writeRegister(name: RegisterName, value: number): void {
    this.onItsThread("writeRegister", [name, value], () => writeRegister(this.guest.processor.core, name, value));
  }

  readMemory(address: number, lengthBytes: number): Uint8Array {
    this.requireRam(address, lengthBytes);
    const { memory } = this.guest.processor.core;
    return new Uint8Array(this.read("readMemory", [address, lengthBytes], () => memory.read(address, lengthBytes)));
  }

  writeMemory(address: number, bytes: Uint8Array): void {
    checkBytes("what is written", bytes);
    this.requireRam(address, bytes.length);
    this.onItsThread("writeMemory", [address, bytes], () => this.guest.processor.core.memory.write(address, bytes));
  }

  addressOf(symbol: string): number {
    const [address, ...others] = new Set(this.guest.image.symbols.findSymbols(symbol).map((found) => found.address));
    if (address === undefined) throw new InputError(`the image has no symbol "${printable(symbol)}"`);
    if (others.length === 0) return address;
    throw new InputError(`the image has several symbols "${printable(symbol)}"; say which, as in file.c:name`);
  }

  setInterrupt(line: InterruptLine, asserted: boolean): void {
    const { wrapper, setup } = this.guest;
    wrapper.checkLine(line);
    setup.spread.together({ kind: "core", name: setup.name, method: "setInterrupt", args: [line, asserted] }, () =>
      wrapper.setInterrupt(line, asserted),
    );
  }

  /** This works in a callback of the run too, if the core is on the caller's thread. */
  private read<Result>(method: keyof CoreState, args: unknown[], compute: () => Result): Result {
    const { name, spread } = this.guest.setup;
    return spread.isHere(name) ? compute() : this.onItsThread(method, args, compute);
  }

  private onItsThread<Result>(method: keyof CoreState, args: unknown[], compute: () => Result): Result {
    const { name, spread } = this.guest.setup;
    return spread.together({ kind: "core", name, method, args }, () => spread.on(name, compute));
  }

  private requireRam(address: number, lengthBytes: number): void {
    checkAddress(address);
    checkInteger("a length", lengthBytes, 0, 2 ** 32);
    try {
      this.guest.processor.core.memory.requireRam(address, lengthBytes, "read");
    } catch (error) {
      throw error instanceof GuestFault ? new InputError(error.message.replace(/^read from/, "access to")) : error;
    }
  }
}
