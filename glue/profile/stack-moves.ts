/** Tells an instruction that makes room on the stack from one that changes to another stack. */
import type { Core } from "../../iss/core.js";
import { decodeAt } from "../../iss/decoder.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import { addressOf, SP, type Instruction } from "../../iss/instruction.js";
import { constantAdjustmentBytes, FLAGS, isSystemAction, type ResourceMask } from "../../iss/usage.js";

const STACK_POINTER = 1 << SP;
const MAX_SCANNED_BYTES = 2 ** 16;

/** Whether the value that it gives SP is worked out from SP. */
export function movesStackRelatively(instruction: Instruction, core: Core, symbols: SymbolTable): boolean {
  const { action, usage } = instruction;
  if ((usage.writes & STACK_POINTER) === 0 || isSystemAction(action)) return false;
  if (action.kind !== "alu" && action.kind !== "formula") return constantAdjustmentBytes(action, SP) !== undefined;
  return (usage.reads & STACK_POINTER) !== 0 || (usage.reads & copiesOfStackPointer(instruction, core, symbols)) !== 0;
}

/** Thumb code works out the SP for `alloca` in another register. This reads the function from its entry, ignoring jumps. */
function copiesOfStackPointer({ location }: Instruction, { memory, blocks }: Core, symbols: SymbolTable): ResourceMask {
  const end = addressOf(location);
  const start = Math.max(symbols.functionAt(end)?.address ?? end, end - MAX_SCANNED_BYTES);
  let copies = STACK_POINTER;
  for (let address = start; address < end;) {
    if (symbols.contentAt(address) === "data") {
      address += 2;
      continue;
    }
    const { action, usage, sizeBytes } = decodeAt(memory.halfwords, address | (location & 1), blocks.mode);
    const isCopy = (action.kind === "alu" || action.kind === "formula") && (usage.reads & copies) !== 0;
    copies = isSystemAction(action) ? 0 : isCopy ? copies | usage.writes : copies & ~usage.writes;
    copies = (copies | STACK_POINTER) & ~FLAGS;
    address += sizeBytes;
  }
  return copies;
}
