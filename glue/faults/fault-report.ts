import type { Core } from "../../iss/core.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import type { GuestFault } from "../../iss/errors.js";
import { addressOf } from "../../iss/instruction.js";
import type { FaultReport } from "../api.js";
import { loadDisassembler } from "../disassembler.js";
import { returnLocations } from "./call-chain.js";

/** The core stands before the instruction that faulted. */
export async function reportFault(
  { message, hint }: GuestFault,
  core: Core,
  symbols: SymbolTable,
): Promise<FaultReport> {
  const { location } = core.registers;
  const address = addressOf(location);
  const disassemble = await loadDisassembler();
  const bytes = core.memory.bytes.subarray(address, address + 4);
  // A call that never returns can be the last instruction of its function, so its return address is another's.
  const callers = returnLocations(core, symbols).map((returnTo) => symbols.describe(addressOf(returnTo) - 4));
  return {
    message,
    hint,
    address,
    instruction: core.blocks.hasCode(location) ? disassemble(bytes, address, (location & 1) === 1).text : undefined,
    function: symbols.functionAt(address)?.name,
    callChain: [symbols.describe(address), ...callers],
  };
}
