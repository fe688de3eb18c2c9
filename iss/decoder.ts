import { isMProfile, type DecodeMode } from "./architecture.js";
import { Condition, registerCondition } from "./conditions.js";
import { alu, formula, immediate, trap, UNDEFINED, UNPREDICTABLE } from "./encodings/actions.js";
import { findRow, readFields } from "./encodings/encoding.js";
import { ENCODINGS } from "./encodings/table.js";
import { isComparison, PC, SP, type Action, type Alu, type Instruction, type Location } from "./instruction.js";
import { Terms, word as wordTerm } from "./term.js";
import { usageOf, usageOfAction, writesPc } from "./usage.js";

/** Later architectures put new instructions under the ARM7TDMI's condition "never". Skipping them would hide that. */
const NEVER = 15;
const FIRST_WIDE_HALFWORD = 0xe800;

/** The instruction in `halfwords`, which stand for all of memory. */
export function decodeAt(halfwords: Uint16Array, location: Location, mode: DecodeMode, itState = 0): Instruction {
  const [first, second] = [halfwords[location >>> 1], halfwords[(location + 2) >>> 1]];
  if ((location & 1) === 0) return decode(first | (second << 16), location, mode);
  const isWide = isMProfile(mode.architecture) && first >= FIRST_WIDE_HALFWORD;
  return decode(isWide ? (first << 16) | second : first, location, mode, itState);
}

/** What follows from the bits, wherever they stand. */
type Meaning = Pick<Instruction, "action" | "condition" | "usage" | "destination" | "unaligned">;

/** Most words occur many times. No row looks at more of PC than bit 1. */
const meanings = new WeakMap<DecodeMode, Map<number, Meaning>[]>();

/** In Thumb state `word` is a halfword, or two with the first one above. */
export function decode(word: number, location: Location, mode: DecodeMode, itState = 0): Instruction {
  const thumb = (location & 1) === 1;
  const sizeBytes = thumb && word >>> 16 === 0 ? 2 : 4;
  let pcValue = ((location & ~1) + (thumb ? 4 : 8)) | 0;
  if (!meanings.has(mode)) meanings.set(mode, []);
  const known = (meanings.get(mode)![4 * itState + (location & 3)] ??= new Map());
  let meaning: Meaning | undefined = known.get(word);
  if (!meaning) known.set(word, (meaning = meaningOf(word, thumb, pcValue, mode, itState)));
  const { action } = meaning;
  // Reading the shift amount takes a cycle, during which the next fetch moves PC on.
  if (!thumb && action.kind === "alu" && action.operand.kind === "shiftedByRegister") pcValue = (pcValue + 4) | 0;

  return {
    location,
    next: (location + sizeBytes) | 0,
    thumb,
    sizeBytes,
    word,
    condition: meaning.condition,
    pcValue,
    action,
    usage: meaning.usage,
    architecture: mode.architecture,
    destination: meaning.destination,
    unaligned: meaning.unaligned,
    itState,
    nextItState: (action.kind === "formula" ? action.itState : undefined) ?? advanceIt(itState),
    successor: undefined,
    price: undefined,
  };
}

function meaningOf(word: number, thumb: boolean, pcValue: number, mode: DecodeMode, itState: number): Meaning {
  const { architecture } = mode;
  const sizeBytes = thumb && word >>> 16 === 0 ? 2 : 4;
  let condition: number = thumb ? Condition.always : word >>> 28;
  let action: Action = UNDEFINED;

  const row = findRow(ENCODINGS[architecture][thumb ? (sizeBytes === 2 ? "thumb" : "thumb32") : "arm"], word);
  if (row) {
    const fields = readFields(row, word);
    action = row.build(fields, pcValue & 2, mode);
    condition =
      action.kind === "branch" && action.test ? registerCondition(action.test) : (fields.c ?? Condition.always);
    if (isUnpredictable(action, mode)) action = UNPREDICTABLE;
  }
  if (condition === NEVER) [condition, action] = [Condition.always, UNPREDICTABLE];
  if (itState !== 0) [action, condition] = insideIt(action, condition, sizeBytes, itState);
  if (action.kind === "alu" && action.rd === SP && isMProfile(architecture)) action = aligningStack(action);
  const usage = usageOf({ action, condition });
  return {
    action,
    condition,
    usage,
    destination: destinationRuleOf(action, thumb, mode),
    unaligned: unalignedRuleOf(action, mode),
  };
}

/** Stands where there is nothing to fetch, but the core has something to do. It has no size. */
export function pseudoInstruction(
  kind: "exceptionReturn" | "invalidState",
  location: Location,
  mode: DecodeMode,
): Instruction {
  return {
    ...decode(0, 1, mode),
    location,
    next: location,
    thumb: (location & 1) === 1,
    sizeBytes: 0,
    action: trap(kind),
    usage: { reads: 0, writes: 0 },
  };
}

function isUnpredictable(action: Action, { architecture }: DecodeMode): boolean {
  if (action.kind === "formula") {
    const { reads, writes } = usageOfAction(action);
    return ((reads | writes) & (1 << PC)) !== 0;
  }
  return "registers" in action && action.emptyList === true && architecture !== "ARMv4T";
}

/** The upper nibble is the condition. The lower one shifts up, and its lowest set bit marks the end. */
function advanceIt(itState: number): number {
  return (itState & 7) === 0 ? 0 : (itState & 0xe0) | ((itState << 1) & 0x1f);
}

function insideIt(action: Action, ownCondition: number, sizeBytes: number, itState: number): [Action, number] {
  const isRefused =
    ownCondition !== Condition.always ||
    itState >> 4 === NEVER ||
    (action.kind === "formula" && action.itState !== undefined) ||
    action.kind === "enableInterrupts" ||
    action.kind === "disableInterrupts" ||
    (writesPc(action) && advanceIt(itState) !== 0);
  if (isRefused) return [UNPREDICTABLE, Condition.always];
  if (action.kind === "breakpoint") return [action, Condition.always];
  const keepsFlags =
    sizeBytes === 2 && (action.kind === "multiply" || (action.kind === "alu" && !isComparison(action.opcode)));
  return [keepsFlags ? { ...action, setsFlags: false } : action, itState >> 4];
}

/** The M profile's SP has no bits 0 and 1. These are the forms in which compilers set it from a register. */
function aligningStack(action: Alu): Action {
  const { opcode, setsFlags, rn, operand } = action;
  if (setsFlags || operand.kind !== "register" || operand.amount !== 0 || operand.rm === PC) return action;
  if (opcode === "mov") return alu("bic", false, SP, operand.rm, immediate(3));
  if (opcode !== "add" && opcode !== "sub") return action;
  return formula(opcode, [SP, Terms.and(Terms[opcode](wordTerm(rn), wordTerm(operand.rm)), ~3)]);
}

function destinationRuleOf(action: Action, thumb: boolean, { architecture }: DecodeMode): Instruction["destination"] {
  if ("destination" in action && action.destination) return action.destination;
  const isLoad = action.kind === "load" || action.kind === "loadMultiple";
  if (action.kind === "branchExchange" || (isLoad && architecture !== "ARMv4T")) return "exchange";
  return thumb ? "thumb" : "arm";
}

function unalignedRuleOf(action: Action, { architecture, trapsUnaligned }: DecodeMode): Instruction["unaligned"] {
  if (trapsUnaligned || architecture === "ARMv6-M") return "faults";
  if (!isMProfile(architecture)) return "rotates";
  return (action.kind === "load" || action.kind === "store") && !action.usesFpu ? "splits" : "faults";
}
