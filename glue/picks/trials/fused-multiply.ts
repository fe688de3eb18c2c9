import type { Core } from "../../../iss/core.js";
import { decodeAt } from "../../../iss/decoder.js";
import type { FunctionSymbol, SymbolTable } from "../../../iss/elf/symbols.js";
import { addressOf } from "../../../iss/instruction.js";

/** VFMA, VFMS, VFNMA and VFNMS. */
const FUSED_MASK = 0xffb00f10 | 0;
const FUSED_WORDS = [0xeea00a00 | 0, 0xee900a00 | 0];

/** The nearest function that has one, of `start` and all that it calls directly. */
export function findFusedMultiply(start: FunctionSymbol, core: Core, symbols: SymbolTable): FunctionSymbol | undefined {
  if (symbols.target.fpu === undefined) return undefined;
  const reached = new Set([start]);
  for (const symbol of reached) {
    for (let at = symbol.address; at < symbol.address + symbol.sizeBytes; at += 2) {
      if (symbols.contentAt(at) === "data") continue;
      const { word, action, pcValue, sizeBytes } = decodeAt(core.memory.halfwords, at | 1, core.blocks.mode);
      if (FUSED_WORDS.includes(word & FUSED_MASK)) return symbol;
      const callee = action.kind === "branch" && symbols.functionAt(addressOf(pcValue + action.offsetBytes));
      if (callee) reached.add(callee);
      at += sizeBytes - 2;
    }
  }
  return undefined;
}
