/** The cycle counts of the ARM7TDMI's three-stage pipeline. */
import type { Action } from "../instruction.js";
import { Terms, word, type Term } from "../term.js";
import { writesPc } from "../usage.js";
import type { ClassicTiming, Cost } from "./model.js";

/** Every instruction fetches one more while it executes. */
const FETCH = sequential(0, 0, 0);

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

function sequential(dataN: number, dataS: number, internal: number, saved?: Term): Cost {
  return { fetchN: 0, fetchS: 1, dataN, dataS, internal, refills: false, saved };
}

/** A store's last cycle leaves a data address on the bus, so the next fetch is not sequential. */
function store(items: number): Cost {
  return { fetchN: 1, fetchS: 0, dataN: 1, dataS: items - 1, internal: 0, refills: false, saved: undefined };
}

function withRefill({ fetchN, fetchS, dataN, dataS, internal, saved }: Cost): Cost {
  return { fetchN: fetchN + 1, fetchS: fetchS + 1, dataN, dataS, internal, refills: true, saved };
}

function beforeRefill(action: Action): Cost {
  switch (action.kind) {
    case "alu":
      return action.operand.kind === "shiftedByRegister" ? sequential(0, 0, 1) : FETCH;
    case "multiply":
      return multiply(action.rs, true, Number(action.accumulates));
    case "multiplyLong":
      return multiply(action.rs, action.signed, 1 + Number(action.accumulates));
    case "load":
      return sequential(1, 0, 1);
    case "store":
      return store(1);
    case "loadMultiple":
      return sequential(1, action.registers.length - 1, 1);
    case "storeMultiple":
      return store(action.registers.length);
    case "swap":
      return sequential(2, 0, 1);
    case "branch":
    case "branchExchange":
    case "readStatus":
    case "writeStatus":
      return FETCH;
    case "softwareInterrupt":
      return withRefill(FETCH);
    default:
      // The core waits a cycle for a coprocessor to claim the instruction.
      return withRefill(sequential(0, 0, 1));
  }
}

/** A cycle is saved for each leading byte that only extends the rest. The lowest always takes its cycle. */
function multiply(register: number, signed: boolean, extraCycles: number): Cost {
  const { clz, or, shrS, shrU, xor } = Terms;
  const magnitude = signed ? xor(word(register), shrS(word(register), 31)) : word(register);
  return sequential(0, 0, MULTIPLIER_CYCLES + extraCycles, shrU(clz(or(magnitude, 1)), MULTIPLIER_BITS_LOG2));
}
