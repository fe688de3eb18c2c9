import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";

/** Names and messages come from the user's files, so they are escaped. */
export function refusal(where: string, problem: string): InputError {
  return new InputError(printable(`${where}: ${problem}`));
}

export function hex(address: number): string {
  return `0x${address.toString(16)}`;
}
