import { isMProfile } from "../../iss/architecture.js";
import type { Core } from "../../iss/core.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import type { GuestFault } from "../../iss/errors.js";
import { addressOf, SP } from "../../iss/instruction.js";
import { Slot } from "../../iss/memory/layout.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import type { FaultReport } from "../api.js";
import { loadDisassembler } from "../disassembler.js";
import { callSites, MAX_FRAMES } from "./call-chain.js";

const NEAR_STACK_BYTES = 256;

/** The core stands before the instruction that faulted. */
export async function reportFault(fault: GuestFault, core: Core, symbols: SymbolTable): Promise<FaultReport> {
  const { location } = core.registers;
  const address = addressOf(location);
  // Under a limit on address space it may not load, and the fault matters more than the instruction's text.
  const disassemble = await loadDisassembler(core.cpu.architecture).catch(() => undefined);
  const bytes = core.memory.bytes.subarray(address, address + 4);
  const callers = callSites(core, symbols).map((site) => symbols.describe(site));
  const thumb = (location & 1) === 1;
  const isInstruction = core.blocks.hasCode(location) && (thumb || !isMProfile(core.cpu.architecture));
  return {
    message: fault.message,
    hint: overflowsStack(fault, core) ? "the stack has probably overflowed" : fault.hint,
    address,
    instruction: isInstruction ? disassemble?.(bytes, address, thumb, core.words[Slot.itState]).text : undefined,
    function: symbols.functionAt(address)?.name,
    callChain: [symbols.describe(address), ...callers, ...(callers.length === MAX_FRAMES ? ["..."] : [])],
  };
}

function overflowsStack(fault: GuestFault, { words }: Core): boolean {
  const isWrite = fault instanceof UnmappedAccess && fault.access === "write";
  return isWrite && Math.abs((fault.address - words[SP]) | 0) <= NEAR_STACK_BYTES;
}
