import { Condition } from "./conditions.js";
import { UNPREDICTABLE } from "./encodings/actions.js";
import { ARM_ENCODINGS } from "./encodings/arm.js";
import { matches, readFields } from "./encodings/encoding.js";
import { THUMB_ENCODINGS } from "./encodings/thumb.js";
import type { Action, Instruction, Location } from "./instruction.js";

const UNDEFINED: Action = { kind: "undefined", comment: 0 };

/** Later architectures put new instructions under the ARM7TDMI's condition "never". Skipping them would hide that. */
const NEVER = 15;

/** `word` is a halfword in Thumb state. */
export function decode(word: number, location: Location): Instruction {
  const thumb = (location & 1) === 1;
  const sizeBytes = thumb ? 2 : 4;
  let pcValue = ((location & ~1) + 2 * sizeBytes) | 0;
  let condition: number = thumb ? Condition.always : word >>> 28;
  let action = UNDEFINED;

  const row = (thumb ? THUMB_ENCODINGS : ARM_ENCODINGS).find((candidate) => matches(candidate, word));
  if (row) {
    const fields = readFields(row, word);
    condition = fields.c ?? Condition.always;
    action = row.build(fields, pcValue);
  }
  if (condition === NEVER) [condition, action] = [Condition.always, UNPREDICTABLE];
  // Reading the shift amount takes a cycle, during which the next fetch moves PC on.
  if (!thumb && action.kind === "alu" && action.operand.kind === "shiftedByRegister") pcValue = (pcValue + 4) | 0;

  return { location, next: (location + sizeBytes) | 0, thumb, sizeBytes, word, condition, pcValue, action };
}
