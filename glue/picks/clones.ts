/** The copies and parts that gcc makes of a function, such as `dct.constprop.0`. Their arguments may differ. */
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";

const CLONE_SUFFIXES = /(?:\.(?:constprop|isra|part|cold|clone|lto_priv|localalias|llvm)(?:\.\d+)?)+$/;

export function isClone({ aliases }: FunctionSymbol): boolean {
  return aliases.length > 0 && aliases.every((alias) => CLONE_SUFFIXES.test(alias));
}

/** The symbol of the function that it was made from, or its own. */
export function originOf({ aliases, name }: FunctionSymbol): string {
  return aliases[0]?.replace(CLONE_SUFFIXES, "") ?? name;
}

/** What a pattern picks, with the clones. These may be all that is left of a function. */
export function findWithClones(symbols: SymbolTable, pattern: string): FunctionSymbol[] {
  const named = symbols.matchFunctions(pattern);
  const isCloneOf = (clone: FunctionSymbol, { aliases, file }: FunctionSymbol): boolean =>
    aliases.includes(originOf(clone)) && (file === undefined || clone.file === undefined || file === clone.file);
  const clones = symbols.functions.filter((each) => isClone(each) && named.some((origin) => isCloneOf(each, origin)));
  const found = new Set([...named, ...clones, ...symbols.matchFunctions(`${pattern.trim()}.*`).filter(isClone)]);
  return found.size > 0 ? [...found] : symbols.findFunctions(pattern);
}
