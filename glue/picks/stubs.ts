/** The paper's stubs: functions whose body is `swi 0x8000nn`. */
import { decode } from "../../iss/decoder.js";
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import type { Action } from "../../iss/instruction.js";
import type { TargetMemory } from "../../iss/memory/memory.js";

const STUB_COMMENT = 0x800000;

export function isStubTrap(action: Action): boolean {
  return action.kind === "softwareInterrupt" && (action.comment & ~0xff) === STUB_COMMENT;
}

/** The paper keeps the function's code under another name. */
export function originalOfStub({ aliases }: FunctionSymbol, symbols: SymbolTable): FunctionSymbol | undefined {
  return symbols.matchFunctions(`interpreted_${aliases[0]}`)[0];
}

/** Whether the image can do the function's work without an equivalent. */
export function hasOwnCode(symbol: FunctionSymbol, symbols: SymbolTable, memory: TargetMemory): boolean {
  if (symbol.thumb || originalOfStub(symbol, symbols)) return true;
  for (let at = symbol.address; at < symbol.address + symbol.sizeBytes; at += 4) {
    if (
      isStubTrap(decode(memory.words[at >>> 2], at, { architecture: "ARMv4T" }).action) &&
      symbols.contentAt(at) !== "data"
    )
      return false;
  }
  return true;
}
