export type ValueType = "i32" | "i64" | "f32" | "f64";

export interface Signature {
  params: ValueType[];
  result?: ValueType;
}

/** What the module needs from the target: the address of a global, or a function to call. */
export type TargetImport = { name: string; kind: "global" } | { name: string; kind: "function"; signature: Signature };

/** Where a module keeps its own data, stack and heap. `limitAddress` is the first address after it. */
export interface Placement {
  baseAddress: number;
  limitAddress: number;
}

/** An i64 is a bigint, and an i32 comes out signed. */
export type WasmFunction = (...args: (number | bigint)[]) => number | bigint | undefined;

/** An address for each global in `imports`, and a function for each function. */
export type Bindings = Record<string, number | CallableFunction>;

export interface Equivalents {
  file: string;
  engine: "assemblyscript" | "wasm";
  wasm: Uint8Array<ArrayBuffer>;
  functions: Map<string, Signature>;
  imports: TargetImport[];
  /** Writes the module's data to its place and runs its top-level code. `onTrace` defaults to standard error. */
  instantiate(
    memory: WebAssembly.Memory,
    bindings: Bindings,
    onTrace?: (line: string) => void,
    /** Stands in for `wasm`. Whatever else it exports is in the result too. */
    instrumented?: Uint8Array<ArrayBuffer>,
  ): Record<string, WasmFunction>;
}

/** What a build gives and the cache keeps. */
export interface BuiltModule {
  wasm: Uint8Array<ArrayBuffer>;
  functions: [string, Signature][];
  imports: TargetImport[];
}

export interface BuildRequest {
  file: string;
  contents: Uint8Array<ArrayBuffer>;
  placement: Placement;
  /** Reads another source, by its path from the folder of `file`. The cache then depends on it, even if absent. */
  readSource(path: string): Uint8Array | undefined;
}
