/** The cycle counts of the ARM9EJ-S, the five-stage core of the ARM926EJ-S. */
import { isArithmetic, PC, type Action, type Alu, type Instruction, type Operand } from "../instruction.js";
import { usageOfAction, writesPc } from "../usage.js";
import type { ClassicTiming, Cost } from "./model.js";

/** A loaded destination is known only after the Memory and Write stages. */
const LOADED_PC_CYCLES = 2;

/** Stored data and accumulators come through a port of their own, one stage after the other operands. */
type Use = "operand" | "stored" | "accumulated";
/** How long the very next instruction waits for a result, by its use. */
type Delays = Record<Use, number>;

const LOADED_WORD: Delays = { operand: 1, stored: 1, accumulated: 1 };
/** Bytes and halfwords are moved into place in the Write stage. */
const LOADED_PART: Delays = { operand: 2, stored: 1, accumulated: 1 };
const PRODUCT: Delays = { operand: 1, stored: 1, accumulated: 0 };
const SATURATED_SUM: Delays = { operand: 1, stored: 0, accumulated: 0 };

const FORMULA_DELAYS: Record<string, Delays | undefined> = {
  "qadd/qsub": SATURATED_SUM,
  "qdadd/qdsub": SATURATED_SUM,
  smulxy: PRODUCT,
  smlaxy: PRODUCT,
  smulwy: PRODUCT,
  smlawy: PRODUCT,
  smlalxy: PRODUCT,
};

const ENTRY = costOf(1, true);

export const ARM926: ClassicTiming = {
  thumbFetchBytes: 2,
  executed(instruction) {
    const { action } = instruction;
    const refills = writesPc(action) || ("comment" in action && action.kind !== "coprocessor");
    return costOf(issueCycles(action) + interlockCycles(instruction), refills);
  },
  skipped: () => costOf(1, false),
  hostCall: ENTRY,
  exceptionEntry: ENTRY,
};

/** Data has a bus of its own, so this counts cycles as the instruction bus sees them. A refill adds two. */
function costOf(cycles: number, refills: boolean): Cost {
  return { fetchN: Number(refills), fetchS: 1 + Number(refills), dataN: 0, dataS: 0, internal: cycles - 1, refills };
}

/** Without interlocks and without a refill. */
function issueCycles(action: Action): number {
  switch (action.kind) {
    case "alu":
      return aluCycles(action);
    case "multiply":
      return action.setsFlags ? 4 : 2;
    case "multiplyLong":
      return action.setsFlags ? 5 : 3;
    case "load":
    case "store":
      return 1 + Number(isShifted(action.offset)) + (writesPc(action) ? LOADED_PC_CYCLES : 0);
    case "loadMultiple":
    case "storeMultiple":
      return Math.max(2, action.registers.length + (writesPc(action) ? LOADED_PC_CYCLES : 0));
    case "swap":
    case "readStatus":
      return 2;
    case "writeStatus":
      return action.saved || (action.mask & 0xff) !== 0 ? 3 : 1;
    case "formula":
      return action.name === "smlalxy" ? 2 : 1;
    case "coprocessor":
      return action.register === PC ? 4 : 1;
    default:
      return 1;
  }
}

/** Only the adder's result can be fetched from in the same cycle. */
function aluCycles(action: Alu): number {
  const { opcode, operand } = action;
  const isSlowJump = writesPc(action) && (isShifted(operand) || !(isArithmetic(opcode) || opcode === "mov"));
  return operand.kind === "shiftedByRegister" || isSlowJump ? 2 : 1;
}

function isShifted(operand: Operand): boolean {
  return operand.kind === "shiftedByRegister" || (operand.kind === "register" && operand.amount !== 0);
}

/** What the next two instructions wait for this one's result. Their conditions are not known, and count as passed. */
function interlockCycles(instruction: Instruction): number {
  const cycles = ownInterlockCycles(instruction);
  if (cycles === 0 || directInterlockCycles(instruction) > 0) return cycles;
  // One stall serves two narrow loads in a row.
  return ownInterlockCycles(instruction.successor!) > 0 ? 0 : cycles;
}

function ownInterlockCycles(instruction: Instruction): number {
  const { action, successor } = instruction;
  const directCycles = directInterlockCycles(instruction);
  const result = lateResultOf(action);
  if (directCycles > 0 || result?.[1] !== LOADED_PART || !successor?.successor) return directCycles;
  const [register] = result;
  const isOverwritten = (usageOfAction(successor.action).writes & (1 << register)) !== 0;
  const isCovered = issueCycles(successor.action) + directInterlockCycles(successor) > 1;
  return Number(useOf(successor.successor, register) === "operand" && !isOverwritten && !isCovered);
}

function directInterlockCycles({ action, successor }: Instruction): number {
  const result = lateResultOf(action);
  const use = result && successor && useOf(successor, result[0]);
  return use ? result[1][use] : 0;
}

/** Of several results, only the last is late. */
function lateResultOf(action: Action): [register: number, delays: Delays] | undefined {
  switch (action.kind) {
    case "load":
      return [action.rt, action.widthBytes === 4 ? LOADED_WORD : LOADED_PART];
    case "loadMultiple":
      return action.registers.length > 1 ? [action.registers.at(-1)!, LOADED_WORD] : undefined;
    case "swap":
      return [action.rt, LOADED_WORD];
    case "multiply":
      return action.setsFlags ? undefined : [action.rd, PRODUCT];
    case "multiplyLong":
      return action.setsFlags ? undefined : [action.rdHigh, PRODUCT];
    case "formula": {
      const delays = FORMULA_DELAYS[action.name];
      return delays && [action.assignments.findLast(([target]) => target < PC)![0], delays];
    }
    default:
      return undefined;
  }
}

/** The earliest one. What a transfer stores after its first cycle is always there in time. */
function useOf({ action, word }: Instruction, register: number): Use | undefined {
  const among = (...registers: (number | undefined)[]): boolean => registers.includes(register);
  const reads = (part: Action): boolean => (usageOfAction(part).reads & (1 << register)) !== 0;
  if (!reads(action)) return undefined;
  switch (action.kind) {
    case "store":
      return reads({ ...action, kind: "load" }) ? "operand" : "stored";
    case "storeMultiple":
      return among(action.rn, action.index?.rm) ? "operand" : among(action.registers[0]) ? "stored" : undefined;
    case "swap":
      return among(action.rn) ? "operand" : undefined;
    case "multiply":
    case "multiplyLong":
      return among(action.rm, action.rs) ? "operand" : "accumulated";
    case "formula":
      // All halfword multiplies have their factors in the same two fields.
      return FORMULA_DELAYS[action.name] !== PRODUCT || among(word & 15, (word >> 8) & 15) ? "operand" : "accumulated";
    default:
      return "operand";
  }
}
