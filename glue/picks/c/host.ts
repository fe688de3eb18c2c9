import type { Core } from "../../../iss/core.js";
import { SP, type Location } from "../../../iss/instruction.js";
import { ARGUMENT_REGISTERS } from "../../../native/equivalents/c/row.js";
import type { Host } from "../../../native/equivalents/c/types.js";

/** What a C program calls. It holds nothing of a call under way, so several instances can share it. */
export function hostOf({ words, memory, registers }: Core, runCallback: (target: Location) => void): Host {
  const results = new Int32Array(ARGUMENT_REGISTERS);
  return {
    call(target, row, rowWords, stackPointer) {
      const [saved, location] = [words.slice(0, 15), registers.location];
      const stackBytes = 4 * Math.max(0, rowWords - ARGUMENT_REGISTERS);
      words[SP] = (stackPointer - stackBytes) & ~7;
      if (stackBytes > 0) memory.write(words[SP] >>> 0, memory.read((row >>> 0) + 4 * ARGUMENT_REGISTERS, stackBytes));
      for (let index = 0; index < Math.min(rowWords, ARGUMENT_REGISTERS); index++) {
        words[index] = memory.words[(row >>> 2) + index];
      }
      runCallback(target);
      for (let index = 0; index < ARGUMENT_REGISTERS; index++) results[index] = words[index];
      words.set(saved);
      registers.location = location;
    },
    result: (register) => results[register],
    returnHigh: (word) => void (words[1] = word),
    divisionByZero() {
      throw new WebAssembly.RuntimeError("divide by zero");
    },
  };
}
