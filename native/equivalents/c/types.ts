import type { FunctionSymbol } from "../../../iss/elf/symbols.js";
import type { Footprint } from "../calling-convention.js";

/** What a C program imports from "host". */
export interface Host {
  /** Runs the target's function. `row` points to its row of arguments, and all below `stackPointer` is free. */
  call(target: number, row: number, words: number, floatWords: number, stackPointer: number): void;
  /** A register by its index in a row, as the last `call` left it. */
  result(index: number): number;
  /** The same, as it is now. */
  register(index: number): number;
  setRegister(index: number, word: number): void;
  /** For an image that has no division routine to say what the result is. */
  divisionByZero(): never;
  /** For a core that divides by itself. It returns unless the core is set to fault. */
  checkZeroDivisor(): void;
}

interface SourceFunction {
  name: string;
  file: string;
}

/** Its export takes r0 to r3 and SP, and returns r0. */
export interface BoundFunction extends SourceFunction, Footprint {
  symbol: FunctionSymbol;
  exportName: string;
  isStatic: boolean;
  /** False if `symbol` may be another file's static of the same name. */
  isCertain: boolean;
  /** Those that it reaches by direct calls, which do not pass through the target. */
  innerCallees: Set<FunctionSymbol>;
}

export interface RefusedFunction extends SourceFunction {
  symbol: FunctionSymbol;
  /** It continues "it". */
  obstacle: string;
}

export interface Bindings {
  bound: BoundFunction[];
  refused: RefusedFunction[];
  /** Those that the image has under no symbol of their own. One that `isCalled` runs as part of its callers. */
  absent: (SourceFunction & { isCalled: boolean })[];
}
