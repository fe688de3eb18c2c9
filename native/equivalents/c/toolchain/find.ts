import { printable } from "../../../../iss/elf/printable.js";
import { InputError } from "../../../../iss/errors.js";
import { packagedToolchain, PACKAGE } from "./packaged.js";
import { OLDEST_VERSION, systemToolchain } from "./system.js";
import type { Toolchain } from "./toolchain.js";

const KINDS = { system: systemToolchain, yowasp: packagedToolchain };

/** The system's comes first, as it is faster. */
export async function findToolchain(): Promise<Toolchain> {
  const wanted = process.env.TANDEM_CLANG;
  const kinds = Object.entries(KINDS).filter(([name]) => !wanted || name === wanted);
  if (kinds.length === 0) throw new InputError(`TANDEM_CLANG must be system or yowasp, not "${printable(wanted!)}"`);
  for (const [, find] of kinds) {
    const found = await find();
    if (found) return found;
  }
  throw new InputError(
    `C equivalents need clang ${OLDEST_VERSION} or later with wasm-ld: run "apt install clang lld" or "npm install ${PACKAGE}"`,
  );
}
