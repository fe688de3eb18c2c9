import type { FunctionSymbol } from "../../../iss/elf/symbols.js";

/** What a C program imports from "host". */
export interface Host {
  /** Runs the target's function. `row` points to its arguments, and all below `stackPointer` is free. */
  call(target: number, row: number, words: number, stackPointer: number): void;
  /** One of r0 to r3, as the last `call` left it. */
  result(register: number): number;
  /** Sets r1. */
  returnHigh(word: number): void;
  /** For an image that has no division routine to say what the result is. */
  divisionByZero(): never;
}

export interface Footprint {
  stackArgumentBytes: number;
  resultWords: number;
  resultMask?: number;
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
