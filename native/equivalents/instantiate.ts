import { printable } from "../../iss/elf/printable.js";
import { GuestFault } from "../../iss/errors.js";
import { environment } from "./environment.js";
import type { Bindings, Equivalents, WasmFunction } from "./types.js";

export function instantiate(
  { file }: Equivalents,
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  bindings: Bindings,
  onTrace: (line: string) => void,
): Record<string, WasmFunction> {
  const imports = { env: { ...environment(file, memory, onTrace), memory }, target: bindings };
  try {
    return new WebAssembly.Instance(module, imports).exports as Record<string, WasmFunction>;
  } catch (error) {
    // V8 reports an overflow of its own stack as a RangeError.
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
    throw new GuestFault(printable(`the top-level code of ${file} failed: ${error.message}`));
  }
}
