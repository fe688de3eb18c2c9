/**
 * What a run of instructions seems to do at its end. ARM has no return instruction, so this is a reading of the idioms
 * that compilers use. Translated code checks each guess when it runs, so a wrong one only costs speed.
 */
import { Condition } from "./conditions.js";
import { destinationOf, LR, PC, SP, type Instruction, type Location } from "./instruction.js";
import { isSystemAction, writesPc } from "./usage.js";

export interface Flow {
  /** A `table` jump stays in its function; `system` is an instruction that only the interpreter runs. */
  kind: "straight" | "jump" | "table" | "call" | "return" | "system";
  /** If the instructions alone tell it. */
  target: Location | undefined;
  /** Whether it may go straight on instead. */
  conditional: boolean;
}

export function flowOf(instructions: readonly Instruction[]): Flow {
  const { action, condition } = instructions.at(-1)!;
  const conditional = condition !== Condition.always;
  if (isSystemAction(action)) return { kind: "system", target: undefined, conditional };
  if (!writesPc(action)) return { kind: "straight", target: undefined, conditional: false };
  const target = targetOf(instructions);
  return { kind: kindOf(instructions, target), target, conditional };
}

function kindOf(instructions: readonly Instruction[], target: Location | undefined): Flow["kind"] {
  const { action, next } = instructions.at(-1)!;
  if ("links" in action && action.links) return "call";
  const link = valueFromPc(instructions, LR);
  if (link !== undefined && (link & ~1) === (next & ~1)) return "call";
  if (target !== undefined) return "jump";
  switch (action.kind) {
    case "branchExchange":
      return action.rm === LR || isPopped(instructions, action.rm) ? "return" : "jump";
    case "load":
      return action.rn === SP ? "return" : action.offset.kind === "immediate" ? "jump" : "table";
    case "alu":
      return action.opcode === "mov" && action.operand.kind === "register" && action.operand.rm === LR
        ? "return"
        : "table";
    default:
      return "return";
  }
}

function targetOf(instructions: readonly Instruction[]): Location | undefined {
  const last = instructions.at(-1)!;
  const { action } = last;
  if (action.kind === "branch") {
    const base = valueFromPc(instructions, action.base);
    return base === undefined ? undefined : destinationOf(last, base + action.offsetBytes);
  }
  const value = action.kind === "branchExchange" ? valueFromPc(instructions, action.rm) : undefined;
  return value === undefined ? undefined : destinationOf(last, value);
}

/** The value of `register` before the last instruction, if it was set to PC plus a constant. */
function valueFromPc(instructions: readonly Instruction[], register: number): number | undefined {
  if (register === PC) return instructions.at(-1)!.pcValue;
  const writer = lastWriter(instructions, register);
  if (writer?.action.kind !== "alu") return undefined;
  const { opcode, rn, operand } = writer.action;
  if (opcode === "mov" && operand.kind === "register" && operand.rm === PC) return writer.pcValue;
  return opcode === "add" && rn === PC && operand.kind === "immediate" ? writer.pcValue + operand.value : undefined;
}

function isPopped(instructions: readonly Instruction[], register: number): boolean {
  const action = lastWriter(instructions, register)?.action;
  return action?.kind === "loadMultiple" && action.rn === SP;
}

function lastWriter(instructions: readonly Instruction[], register: number): Instruction | undefined {
  return instructions.findLast(
    (instruction, index) => index < instructions.length - 1 && instruction.usage.writes & (1 << register),
  );
}
