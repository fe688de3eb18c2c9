import type { Core } from "../../iss/core.js";
import { decodeAt } from "../../iss/decoder.js";
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import { PC } from "../../iss/instruction.js";

/** Whether the function may get to its entry from its own code, by a branch or through a table of addresses. */
export function mayLoopToEntry({ address, sizeBytes, thumb }: FunctionSymbol, { memory, blocks }: Core): boolean {
  for (let at = address; at < address + sizeBytes; at += thumb ? 2 : 4) {
    const word = memory.words[at >>> 2];
    const { action, pcValue } = decodeAt(memory.halfwords, at | Number(thumb), blocks.mode);
    const target =
      action.kind === "branch" && action.base === PC && !action.links ? pcValue + action.offsetBytes : word;
    if ((target & ~1) >>> 0 === address) return true;
  }
  return sizeBytes === 0;
}
