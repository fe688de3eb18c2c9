import { dirname, join } from "node:path";
import { printable } from "../../iss/elf/printable.js";
import { GuestFault } from "../../iss/errors.js";

/** The functions that compiled AssemblyScript imports from "env". */
export const ENVIRONMENT_FUNCTIONS = ["abort", "trace", "seed", "stackOverflow"] as const;

/** How the compiler's paths mark its library and packages. */
export const LIBRARY_PREFIX = "~lib/";

const MAX_TEXT_BYTES = 4096;

/** Turns the compiler's path of a source into one that the user can open. */
export function sourcePath(entryFile: string, compilerPath: string): string {
  return compilerPath.startsWith(LIBRARY_PREFIX) ? compilerPath : join(dirname(entryFile), compilerPath);
}

/** A string is UTF-16, after a word that holds its length in bytes. */
function readText(memory: WebAssembly.Memory, pointer: number): string {
  const { buffer } = memory;
  const address = pointer >>> 0;
  if (address < 4) return "";
  const lengthBytes = new DataView(buffer).getUint32(address - 4, true);
  return Buffer.from(buffer.slice(address, address + Math.min(lengthBytes, MAX_TEXT_BYTES))).toString("utf16le");
}

export function environment(
  file: string,
  memory: WebAssembly.Memory,
  onTrace: (line: string) => void,
): Record<(typeof ENVIRONMENT_FUNCTIONS)[number], CallableFunction> {
  return {
    abort(message: number, source: number, line: number): never {
      const where = source === 0 ? "" : ` at ${sourcePath(file, readText(memory, source))}:${line}`;
      const cause = readText(memory, message) || "no message";
      const inUsersSource = source !== 0 && !where.includes(LIBRARY_PREFIX);
      throw new GuestFault(printable(`an equivalent ${inUsersSource ? "" : `of ${file} `}aborted${where}: ${cause}`));
    },
    stackOverflow(): never {
      throw new GuestFault(printable(`an equivalent of ${file} overflowed its stack`));
    },
    trace(message: number, count: number, ...values: number[]): void {
      onTrace(printable(["trace:", readText(memory, message), ...values.slice(0, count)].join(" ")));
    },
    // Results never depend on the host, so Math.random gives the same numbers in every run.
    seed: () => 1,
  };
}
