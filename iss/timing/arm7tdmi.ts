/** The cycle counts of the ARM7TDMI's three-stage pipeline. */
import type { Action } from "../instruction.js";
import { writesPc } from "../usage.js";
import type { Cost, TimingModel } from "./model.js";

/** Every instruction fetches one more while it executes. */
const FETCH: Cost = { fetchN: 0, fetchS: 1, dataN: 0, dataS: 0, internal: 0 };
/** A store's last cycle leaves a data address on the bus, so the next fetch is not sequential. */
const FETCH_AFTER_STORE: Cost = { ...FETCH, fetchN: 1, fetchS: 0 };

/** The multiplier takes eight bits of Rs a cycle. */
const MULTIPLIER_CYCLES = 4;
const MULTIPLIER_BITS_LOG2 = 3;

export const ARM7TDMI: TimingModel = {
  executed: (action) => (writesPc(action) ? withRefill(beforeRefill(action)) : beforeRefill(action)),
  skipped: FETCH,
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
    case "halt":
    case "undefined":
    case "unpredictable":
      // The core waits a cycle for a coprocessor to claim the instruction.
      return withRefill({ ...FETCH, internal: 1 });
  }
}

function multiply(register: number, signed: boolean, extraCycles: number): Cost {
  const earlyTermination = { register, signed, groupBitsLog2: MULTIPLIER_BITS_LOG2 };
  return { ...FETCH, internal: MULTIPLIER_CYCLES + extraCycles, earlyTermination };
}
