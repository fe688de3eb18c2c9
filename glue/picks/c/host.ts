import type { Core } from "../../../iss/core.js";
import { SP, type Location } from "../../../iss/instruction.js";
import type { Host } from "../../../native/equivalents/c/types.js";
import { ARGUMENT_REGISTERS, FIRST_FLOAT, stackBytesOf } from "../../../native/equivalents/calling-convention.js";
import { claimFpuInEquivalent, saveRegisters, slotOf } from "../call-registers.js";

/** Four doubles. */
const MAX_FLOAT_RESULT_WORDS = 8;

/** What a C program calls. It holds nothing of a call under way, so several instances can share it. */
export function hostOf(core: Core, runCallback: (target: Location) => void): Host {
  const { words, memory } = core;
  const results = new Int32Array(ARGUMENT_REGISTERS - FIRST_FLOAT);
  const loadRegisters = (row: number, first: number, count: number): void => {
    for (let index = first; index < first + count; index++) words[slotOf(index)] = memory.words[(row >>> 2) + index];
  };
  const keepResults = (first: number, count: number): void => {
    for (let index = first; index < first + count; index++) results[index - FIRST_FLOAT] = words[slotOf(index)];
  };
  const divisionByZero = (): never => {
    throw new WebAssembly.RuntimeError("divide by zero");
  };
  return {
    call(target, row, rowWords, floatWords, stackPointer) {
      if (floatWords > 0) claimFpuInEquivalent(core);
      const restoreRegisters = saveRegisters(core);
      const stackBytes = stackBytesOf(rowWords);
      words[SP] = (stackPointer - stackBytes) & ~7;
      if (stackBytes > 0) memory.write(words[SP] >>> 0, memory.read((row >>> 0) + 4 * ARGUMENT_REGISTERS, stackBytes));
      loadRegisters(row, 0, Math.min(rowWords, ARGUMENT_REGISTERS));
      loadRegisters(row, FIRST_FLOAT, floatWords);
      runCallback(target);
      keepResults(0, ARGUMENT_REGISTERS);
      keepResults(FIRST_FLOAT, MAX_FLOAT_RESULT_WORDS);
      restoreRegisters();
    },
    result: (index) => results[index - FIRST_FLOAT],
    register: (index) => words[slotOf(index)],
    setRegister: (index, word) => void (words[slotOf(index)] = word),
    divisionByZero,
    checkZeroDivisor: () => void (core.blocks.mode.trapsDivision && divisionByZero()),
  };
}
