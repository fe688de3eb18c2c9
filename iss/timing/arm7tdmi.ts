/** The cycle counts of the ARM7TDMI's three-stage pipeline. */
import type { Action } from "../instruction.js";
import { Terms, word } from "../term.js";
import { writesPc } from "../usage.js";
import type { ClassicTiming, Cost } from "./model.js";

/** Every instruction fetches one more while it executes. */
const FETCH: Cost = { fetchN: 0, fetchS: 1, dataN: 0, dataS: 0, internal: 0 };
/** A store's last cycle leaves a data address on the bus, so the next fetch is not sequential. */
const FETCH_AFTER_STORE: Cost = { ...FETCH, fetchN: 1, fetchS: 0 };

/** The multiplier takes eight bits of Rs a cycle. */
const MULTIPLIER_CYCLES = 4;
const MULTIPLIER_BITS_LOG2 = 3;

export const ARM7TDMI: ClassicTiming = {
  thumbFetchBytes: 2,
  executed: ({ action }) => (writesPc(action) ? withRefill(beforeRefill(action)) : beforeRefill(action)),
  skipped: () => FETCH,
  hostCall: withRefill(FETCH),
  exceptionEntry: withRefill(FETCH),
};

function withRefill(cost: Cost): Cost {
  return { ...cost, fetchN: cost.fetchN + 1, fetchS: cost.fetchS + 1, refills: true };
}

function beforeRefill(action: Action): Cost {
  switch (action.kind) {
    case "alu":
      return action.operand.kind === "shiftedByRegister" ? { ...FETCH, internal: 1 } : FETCH;
    case "multiply":
      return multiply(action.rs, true, Number(action.accumulates));
    case "multiplyLong":
      return multiply(action.rs, action.signed, 1 + Number(action.accumulates));
    case "load":
      return { ...FETCH, dataN: 1, internal: 1 };
    case "store":
      return { ...FETCH_AFTER_STORE, dataN: 1 };
    case "loadMultiple":
      return { ...FETCH, dataN: 1, dataS: action.registers.length - 1, internal: 1 };
    case "storeMultiple":
      return { ...FETCH_AFTER_STORE, dataN: 1, dataS: action.registers.length - 1 };
    case "swap":
      return { ...FETCH, dataN: 2, internal: 1 };
    case "branch":
    case "branchExchange":
    case "readStatus":
    case "writeStatus":
      return FETCH;
    case "softwareInterrupt":
      return withRefill(FETCH);
    default:
      // The core waits a cycle for a coprocessor to claim the instruction.
      return withRefill({ ...FETCH, internal: 1 });
  }
}

/** A cycle is saved for each leading byte that only extends the rest. The lowest always takes its cycle. */
function multiply(register: number, signed: boolean, extraCycles: number): Cost {
  const { clz, or, shrS, shrU, xor } = Terms;
  const magnitude = signed ? xor(word(register), shrS(word(register), 31)) : word(register);
  return {
    ...FETCH,
    internal: MULTIPLIER_CYCLES + extraCycles,
    saved: shrU(clz(or(magnitude, 1)), MULTIPLIER_BITS_LOG2),
  };
}
