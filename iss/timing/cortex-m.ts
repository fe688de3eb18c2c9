/** What the timing of the Cortex-M cores has in common. */
import type { Instruction } from "../instruction.js";
import type { Term } from "../term.js";
import type { Cost } from "./model.js";

/**
 * The manuals give whole cycles on memory without wait states. These cores fetch words, so only an instruction that
 * holds the end of one waits for a fetch. `internal` is whatever the accesses leave, and is negative where they overlap.
 */
export function costOf(
  { location, sizeBytes }: Instruction,
  cycles: number,
  { items = 0, refills = false, saved }: { items?: number; refills?: boolean; saved?: Term } = {},
): Cost {
  const fetchN = Number(refills);
  const fetchS = Number(sizeBytes === 4 || (location & 2) !== 0) + Number(refills);
  const dataN = Math.min(items, 1);
  return { fetchN, fetchS, dataN, dataS: items - dataN, internal: cycles - fetchN - fetchS - items, refills, saved };
}

export function itemsOf({ action }: Instruction): number {
  return "registers" in action ? action.registers.length : Number("widthBytes" in action);
}

/** BKPT, when a debugger serves it. */
export const HOST_CALL: Cost = { fetchN: 0, fetchS: 0, dataN: 0, dataS: 0, internal: 1 };
