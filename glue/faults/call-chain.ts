/** Finds the callers of the running function. It needs no debug information: it follows each function's code from its entry. */
import type { Block } from "../../iss/blocks.js";
import type { Core } from "../../iss/core.js";
import { Condition } from "../../iss/conditions.js";
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import { addressOf, exchangeLocation, LR, SP, type Instruction, type Location } from "../../iss/instruction.js";
import { stackAdjustmentBytes, usageOf } from "../../iss/usage.js";

export const MAX_FRAMES = 64;
const MAX_BLOCKS = 20_000;
const MAX_SCANNED_WORDS = 2 ** 16;
/** In gcc's small Thumb code a switch calls one of these, and its table follows the call. */
const SWITCH_HELPER = "__gnu_thumb1_case_";

/** Offsets from SP at the function's entry. NaN stands for one that is not known. */
interface Frame {
  stackOffsetBytes: number;
  /** Undefined while the return address is in LR. */
  linkOffsetBytes: number | undefined;
}

/** The locations to which the open calls return, innermost first. */
export function returnLocations(core: Core, symbols: SymbolTable): Location[] {
  const found: Location[] = [];
  let { location } = core.registers;
  let stackPointer = core.words[SP] >>> 0;
  while (found.length < MAX_FRAMES) {
    const innermost = found.length === 0;
    const owner = symbols.functionAt(addressOf(location) - Number(!innermost));
    const frame = owner && frameAt(core, symbols, owner, location, innermost);
    let link: number | undefined;
    if (frame && frame.linkOffsetBytes !== undefined && !Number.isNaN(frame.stackOffsetBytes)) {
      stackPointer -= frame.stackOffsetBytes;
      link = readWord(core, stackPointer + frame.linkOffsetBytes);
    } else if (innermost && frame?.linkOffsetBytes === undefined) {
      stackPointer -= frame?.stackOffsetBytes || 0;
      link = core.words[LR];
    } else if (owner && frame?.linkOffsetBytes !== undefined) {
      const slot = scanForCallTo(core, owner, stackPointer);
      link = readWord(core, slot);
      stackPointer = slot - frame.linkOffsetBytes;
    }
    if (link === undefined || !callBefore(core, exchangeLocation(link))) break;
    found.push((location = exchangeLocation(link)));
  }
  return found;
}

/** The frame before the instruction at `location`, or else after the call that returns there. */
function frameAt(
  core: Core,
  symbols: SymbolTable,
  owner: FunctionSymbol,
  location: Location,
  before: boolean,
): Frame | undefined {
  const entry = owner.address | Number(owner.thumb);
  const frames = new Map<Location, Frame>([[entry, { stackOffsetBytes: 0, linkOffsetBytes: undefined }]]);
  let atTable: Frame | undefined;
  for (const [start, startFrame] of frames) {
    if (frames.size > MAX_BLOCKS || !core.blocks.hasCode(start)) continue;
    const { instructions, flow, end } = core.blocks.at(start);
    let frame = startFrame;
    for (const instruction of instructions) {
      if ((before ? instruction.location : instruction.next) === location) return frame;
      frame = after(frame, instruction);
    }
    const callee =
      flow.kind === "call" && flow.target !== undefined ? symbols.functionAt(addressOf(flow.target)) : undefined;
    const kind = callee?.name.startsWith(SWITCH_HELPER) ? "table" : flow.kind;
    if (kind === "table") atTable ??= frame;
    const goesOn = flow.conditional || ["straight", "call", "system"].includes(kind);
    for (const next of [goesOn ? end : undefined, flow.kind === "jump" ? flow.target : undefined]) {
      const inside =
        next !== undefined && addressOf(next) - owner.address < owner.sizeBytes && addressOf(next) >= owner.address;
      if (inside && !frames.has(next)) frames.set(next, frame);
    }
  }
  // The cases of a switch have the frame of its jump.
  return atTable;
}

function after(frame: Frame, instruction: Instruction): Frame {
  const { action, condition } = instruction;
  // A conditional pop belongs to a return, which this path does not take.
  if (condition !== Condition.always || !(usageOf(instruction).writes & (1 << SP))) return frame;
  const stackOffsetBytes = frame.stackOffsetBytes + (stackAdjustmentBytes(action) ?? NaN);
  const pushed = action.kind === "storeMultiple" ? action.registers : action.kind === "store" ? [action.rt] : [];
  let { linkOffsetBytes } = frame;
  if (pushed.includes(LR)) linkOffsetBytes ??= stackOffsetBytes + 4 * pushed.indexOf(LR);
  return { stackOffsetBytes, linkOffsetBytes: stackOffsetBytes > linkOffsetBytes! ? undefined : linkOffsetBytes };
}

/** For a frame of unknown size: the address of the first word on the stack that follows a call to `callee`. */
function scanForCallTo(core: Core, callee: FunctionSymbol, stackPointer: number): number {
  for (let address = stackPointer; address < stackPointer + 4 * MAX_SCANNED_WORDS; address += 4) {
    const target = callBefore(core, exchangeLocation(readWord(core, address) ?? 0))?.flow.target;
    if (target !== undefined && addressOf(target) === callee.address) return address;
  }
  return NaN;
}

/** BL takes four bytes in both instruction sets, and `mov lr, pc` with a jump takes eight. */
function callBefore({ blocks, memory }: Core, location: Location): Block | undefined {
  if (!memory.code.isImageCode(addressOf(location) - 1)) return undefined;
  const starts = [location - 4, location - 8].filter((start) => blocks.hasCode(start));
  return starts.map((start) => blocks.at(start)).find(({ flow, end }) => flow.kind === "call" && end === location);
}

function readWord({ memory }: Core, address: number): number | undefined {
  return address >= 0 && address < 2 ** 32 && memory.isRam(address) ? memory.words[address >>> 2] : undefined;
}
