import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import { isClone, originOf } from "./clones.js";
import type { EquivalentsHost } from "./equivalents.js";

/** For a function of `file` that is bound to nothing. If functions are `named`, only those matter. */
export function warnOfClones(
  name: string,
  file: string,
  host: EquivalentsHost,
  named: readonly FunctionSymbol[],
): void {
  const relevant = named.length > 0 ? named : host.symbols.functions;
  const clone = relevant.find((each) => isClone(each) && originOf(each) === name);
  if (!clone) return;
  host.onWarning(
    printable(`${name} in ${file} cannot stand for the image's ${clone.name}, a clone whose arguments may differ`),
  );
}
