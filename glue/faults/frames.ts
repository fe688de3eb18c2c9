/** Works out a function's stack frame. It needs no debug information: it follows the code from its entry. */
import type { Block } from "../../iss/blocks.js";
import { Condition } from "../../iss/conditions.js";
import type { Core } from "../../iss/core.js";
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import { addressOf, LR, SP, type Action, type Instruction, type Location } from "../../iss/instruction.js";
import { constantOffsetBytes, stackAdjustmentBytes } from "../../iss/usage.js";
import { branchTableAfter } from "../branch-table.js";

const MAX_BLOCKS = 20_000;
/** In gcc's small Thumb code a switch calls one of these, and its table follows the call. */
const SWITCH_HELPER = "__gnu_thumb1_case_";

/** Offsets from SP at the function's entry. NaN stands for one that is not known. */
interface Frame {
  stackOffsetBytes: number;
  /** Undefined while the return address is in LR. */
  linkOffsetBytes: number | undefined;
}

/** The frame before the instruction at `location`, or else after the call that returns there. */
export function frameAt(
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
    const block = core.blocks.at(start);
    const { instructions, flow, end } = block;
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
    const targets = kind === "table" ? casesOf(block, core, symbols) : kind === "jump" ? [flow.target] : [];
    for (const next of [goesOn ? end : undefined, ...targets]) {
      const inside =
        next !== undefined && addressOf(next) - owner.address < owner.sizeBytes && addressOf(next) >= owner.address;
      if (inside && !frames.has(next)) frames.set(next, frame);
    }
  }
  // The cases of a switch have the frame of its jump.
  return atTable;
}

/** Only for TBB and TBH. */
function casesOf({ instructions }: Block, { memory }: Core, symbols: SymbolTable): Location[] {
  const { word, location, thumb } = instructions.at(-1)!;
  const byteAt = (address: number): number | undefined =>
    symbols.contentAt(address) === "thumb" ? undefined : memory.bytes[address];
  const table = thumb ? branchTableAfter(word, addressOf(location), byteAt) : undefined;
  return table?.targets.map((target) => target | 1) ?? [];
}

function after(frame: Frame, instruction: Instruction): Frame {
  const { action, condition } = instruction;
  // A conditional pop belongs to a return, which this path does not take.
  if (condition !== Condition.always) return frame;
  const movesStack = (instruction.usage.writes & (1 << SP)) !== 0;
  const stackOffsetBytes = frame.stackOffsetBytes + (movesStack ? (stackAdjustmentBytes(action) ?? NaN) : 0);
  const storedAtBytes = linkStoreOffsetBytes(action);
  const linkOffsetBytes =
    frame.linkOffsetBytes ?? (storedAtBytes === undefined ? undefined : frame.stackOffsetBytes + storedAtBytes);
  return { stackOffsetBytes, linkOffsetBytes: stackOffsetBytes > linkOffsetBytes! ? undefined : linkOffsetBytes };
}

/** Where it puts LR, from SP as that was before it. */
function linkStoreOffsetBytes(action: Action): number | undefined {
  if (action.kind === "store" && action.rn === SP && action.rt === LR) {
    return action.preIndexed ? constantOffsetBytes(action) : 0;
  }
  if (action.kind !== "storeMultiple" || action.rn !== SP || !action.registers.includes(LR)) return undefined;
  return action.startOffsetBytes + 4 * action.registers.indexOf(LR);
}
