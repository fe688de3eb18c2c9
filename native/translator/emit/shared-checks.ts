/** One address check for the accesses that follow each other at constant offsets from one register. */
import { Condition } from "../../../iss/conditions.js";
import { PC, type Instruction } from "../../../iss/instruction.js";
import { constantAdjustmentBytes, constantOffsetBytes } from "../../../iss/usage.js";
import type { Range } from "./state.js";

/** One load gives the code marks of this much. */
const MAX_SPAN_BYTES = 64;

/** Offsets from a register, which is aligned to `widthBytes`. They are direct, and hold no code if it `writes`. */
export interface Checked extends Range {
  widthBytes: number;
  writes: boolean;
}

export function covers(checked: Checked | undefined, wanted: Checked): boolean {
  return (
    checked !== undefined &&
    checked.low <= wanted.low &&
    checked.high >= wanted.high &&
    checked.widthBytes >= wanted.widthBytes &&
    (checked.writes || !wanted.writes)
  );
}

/** What still holds of a register that has grown by `bytes`. */
export function shifted({ low, high, widthBytes, writes }: Checked, bytes: number): Checked {
  return { low: low - bytes, high: high - bytes, widthBytes: bytes % widthBytes === 0 ? widthBytes : 1, writes };
}

/** What the instruction needs of `base`, if its offset is a constant that keeps the alignment. */
export function needOf({ action }: Instruction, base: number): Checked | undefined {
  let [low, widthBytes, items]: (number | undefined)[] = [];
  if (action.kind === "load" || action.kind === "store")
    [low, widthBytes, items] = [action.preIndexed ? constantOffsetBytes(action) : 0, action.widthBytes, 1];
  else if ((action.kind === "loadMultiple" || action.kind === "storeMultiple") && !action.index)
    [low, widthBytes, items] = [action.startOffsetBytes, 4, action.registers.length];
  else return undefined;
  if (action.rn !== base || low === undefined || low % widthBytes !== 0) return undefined;
  return { low, high: low + widthBytes * items, widthBytes, writes: action.kind.startsWith("store") };
}

/** Adds to `need` what the rest of the block needs. Undefined if that is nothing. */
export function widened(
  need: Checked,
  first: Instruction,
  base: number,
  isAwkward: (location: number) => boolean,
): Checked | undefined {
  let [all, driftBytes] = [need, 0];
  for (let each = first; each.successor; each = each.successor) {
    if (each.usage.writes & (1 << base)) {
      const bytes = each.condition === Condition.always ? constantAdjustmentBytes(each.action, base) : undefined;
      if (bytes === undefined) break;
      driftBytes += bytes;
    }
    const next = each.successor.condition === Condition.always ? needOf(each.successor, base) : undefined;
    if (!next || base === PC || driftBytes % next.widthBytes !== 0 || isAwkward(each.successor.location)) continue;
    const [low, high] = [Math.min(all.low, next.low + driftBytes), Math.max(all.high, next.high + driftBytes)];
    if (high - low > MAX_SPAN_BYTES) continue;
    all = { low, high, widthBytes: Math.max(all.widthBytes, next.widthBytes), writes: all.writes || next.writes };
  }
  return all === need ? undefined : all;
}
