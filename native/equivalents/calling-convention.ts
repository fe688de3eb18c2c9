/**
 * Where the AAPCS puts arguments and results. They lie in a row of words: r0 to r3 from index 0, and then the stack. The
 * hard-float variant adds s0 to s15 before index 0.
 */

export const ARGUMENT_REGISTERS = 4;
const FLOAT_ARGUMENT_REGISTERS = 16;
export const FIRST_FLOAT = -FLOAT_ARGUMENT_REGISTERS;

/** libgcc's helpers for floating point, which take and give their values in the integer registers in every image. */
const SOFT_FLOAT_HELPER = /^__(?:aeabi_|gnu_[dfh]2[fh]_|(?:cmp|eq|ne|lt|le|gt|ge|unord)[sd]f2$)/;

export interface Passed {
  words: number;
  alignWords: number;
  /** The size of each element, if it is for the FPU's registers. */
  floatWords?: number;
}

export interface Row {
  /** The index of each argument. */
  starts: number[];
  /** From index 0 to the end of the last argument. */
  words: number;
  /** From s0 to the last of the FPU's registers that holds an argument. */
  floatWords: number;
  resultStart: number;
  resultWords: number;
}

/** What a call may change, apart from memory. */
export interface Footprint {
  /** The callee may overwrite these. */
  stackArgumentBytes: number;
  /** The registers that hold the result. */
  resultStart: number;
  resultWords: number;
  /** The bits of them that count, where that is not all. */
  resultMask?: number;
  usesFpu: boolean;
}

export function isSoftFloatHelper(name: string): boolean {
  return SOFT_FLOAT_HELPER.test(name);
}

export function layOutRow(params: readonly Passed[], result: Passed | undefined): Row {
  let [nextRegister, nextStacked, floatWords] = [0, ARGUMENT_REGISTERS, 0];
  let freeFloats = 2 ** FLOAT_ARGUMENT_REGISTERS - 1;
  const onStack = ({ words, alignWords }: Passed): number =>
    (nextStacked = nextStacked + (nextStacked % alignWords) + words) - words;

  const placeFloat = (param: Passed): number => {
    // The lowest run that is free, so a float fills the gap that a double has left.
    for (let first = 0; first < FLOAT_ARGUMENT_REGISTERS; first += param.floatWords!) {
      const run = (2 ** param.words - 1) << first;
      if ((freeFloats & run) !== run) continue;
      freeFloats &= ~run;
      floatWords = Math.max(floatWords, first + param.words);
      return FIRST_FLOAT + first;
    }
    freeFloats = 0;
    return onStack(param);
  };
  const placeOther = (param: Passed): number => {
    const start = nextRegister + (nextRegister % param.alignWords);
    const end = start + param.words;
    nextRegister = Math.min(end, ARGUMENT_REGISTERS);
    if (end <= ARGUMENT_REGISTERS) return start;
    // Only the first that reaches the stack may be split.
    if (nextStacked > ARGUMENT_REGISTERS) return onStack(param);
    nextStacked = end;
    return start;
  };

  const starts = params.map((param) => (param.floatWords ? placeFloat(param) : placeOther(param)));
  const words = nextStacked > ARGUMENT_REGISTERS ? nextStacked : nextRegister;
  const resultStart = result?.floatWords ? FIRST_FLOAT : 0;
  return { starts, words, floatWords, resultStart, resultWords: result?.words ?? 0 };
}

export function stackBytesOf(rowWords: number): number {
  return 4 * Math.max(0, rowWords - ARGUMENT_REGISTERS);
}

export function footprintOf({ words, floatWords, resultStart, resultWords }: Row): Footprint {
  const usesFpu = floatWords > 0 || resultStart === FIRST_FLOAT;
  return { stackArgumentBytes: stackBytesOf(words), resultStart, resultWords, usesFpu };
}
