/** Finds the callers of the running function, and on a Cortex-M also the code that its handlers have interrupted. */
import { isMProfile } from "../../iss/architecture.js";
import type { Core } from "../../iss/core.js";
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import { addressOf, exchangeLocation, isExceptionReturn, LR, SP, type Location } from "../../iss/instruction.js";
import { Return } from "../../iss/m-profile/frames.js";
import { Special, Xpsr } from "../../iss/m-profile/special-registers.js";
import { frameAt } from "./frames.js";

export const MAX_FRAMES = 64;
const MAX_SCANNED_WORDS = 2 ** 16;
/** Of an exception frame. */
const FRAME_BYTES = { link: 20, location: 24, status: 28, basic: 32, extended: 104 };

interface Context {
  location: Location;
  stackPointer: number;
  /** LR, if the code stands before the instruction at `location`. Otherwise a call returns there. */
  link?: number;
}

/** The addresses of the open calls and of interrupted instructions, innermost first. */
export function callSites(core: Core, symbols: SymbolTable): number[] {
  const { words, registers, cpu } = core;
  const sites: number[] = [];
  let context: Context | undefined = { location: registers.location, stackPointer: words[SP] >>> 0, link: words[LR] };
  while (sites.length < MAX_FRAMES && (context = leaveFunction(core, symbols, context))) {
    const isHandler = isMProfile(cpu.architecture) && isExceptionReturn(context.location);
    if (isHandler && !(context = leaveHandler(core, context))) break;
    const site = isHandler ? addressOf(context.location) : callBefore(core, symbols, context.location)?.address;
    if (site === undefined) break;
    sites.push(site);
  }
  return sites;
}

function leaveFunction(core: Core, symbols: SymbolTable, context: Context): Context | undefined {
  const { location, stackPointer, link } = context;
  const returning = (value: number | undefined, callersStack: number): Context | undefined =>
    value === undefined ? undefined : { location: exchangeLocation(value), stackPointer: callersStack };
  // A call that never returns can be the last instruction of its function, so its return address is another's.
  const owner = symbols.functionAt(addressOf(location) - Number(link === undefined));
  const frame = owner && frameAt(core, symbols, owner, location, link !== undefined);
  if (frame?.linkOffsetBytes === undefined) return returning(link, stackPointer - (frame?.stackOffsetBytes || 0));
  const slot = Number.isNaN(frame.stackOffsetBytes)
    ? scanForCallTo(core, symbols, owner!, stackPointer)
    : stackPointer - frame.stackOffsetBytes + frame.linkOffsetBytes;
  return returning(readWord(core, slot), slot - frame.linkOffsetBytes);
}

/** `location` is an EXC_RETURN. So is LR after a reset, when no exception is active. */
function leaveHandler(core: Core, { location: code, stackPointer }: Context): Context | undefined {
  const { words } = core;
  if (words[Special.exception] === 0 || (code & (Return.always | 2)) !== Return.always) return undefined;
  const frame = code & Return.processStack ? words[Special.otherStack] >>> 0 : stackPointer;
  const [link, address, status] = [FRAME_BYTES.link, FRAME_BYTES.location, FRAME_BYTES.status].map((offsetBytes) =>
    readWord(core, frame + offsetBytes),
  );
  if (address === undefined || status === undefined || !core.blocks.hasCode(address | 1)) return undefined;
  const sizeBytes = code & Return.basicFrame ? FRAME_BYTES.basic : FRAME_BYTES.extended;
  return { location: address | 1, stackPointer: frame + sizeBytes + (status & Xpsr.padded ? 4 : 0), link };
}

/** For a frame of unknown size: the address of the first word on the stack that follows a call to `callee`. */
function scanForCallTo(core: Core, symbols: SymbolTable, callee: FunctionSymbol, stackPointer: number): number {
  for (let address = stackPointer; address < stackPointer + 4 * MAX_SCANNED_WORDS; address += 4) {
    const target = callBefore(core, symbols, exchangeLocation(readWord(core, address) ?? 0))?.target;
    if (target !== undefined && addressOf(target) === callee.address) return address;
  }
  return NaN;
}

/** BL takes four bytes in both instruction sets, `mov lr, pc` with a jump takes eight, and Thumb's `blx r0` two. */
function callBefore(
  { blocks, memory }: Core,
  symbols: SymbolTable,
  location: Location,
): { address: number; target: Location | undefined } | undefined {
  const end = addressOf(location);
  // Only a symbol tells of code that has been copied to RAM.
  if (!memory.code.isImageCode(end - 1) && !symbols.functionAt(end - 1)) return undefined;
  const starts = (location & 1 ? [4, 8, 2] : [4, 8]).map((bytes) => (location - bytes) | 0);
  const candidates = starts.filter((start) => blocks.hasCode(start)).map((start) => blocks.at(start));
  const call = candidates.find((block) => block.flow.kind === "call" && block.end === location);
  if (!call) return undefined;
  const { action, sizeBytes } = call.instructions.at(-1)!;
  return { address: end - (action.kind === "branchExchange" ? sizeBytes : 4), target: call.flow.target };
}

function readWord({ memory }: Core, address: number): number | undefined {
  return address >= 0 && address < 2 ** 32 && memory.isRam(address) ? memory.words[address >>> 2] : undefined;
}
