import binaryen from "assemblyscript/binaryen";
import { describe, globalsOf } from "./describe.js";
import { hex, refusal } from "./refusal.js";
import type { BuildRequest, BuiltModule, Placement } from "./types.js";

const TARGET_PAGES = 65536;
const MIN_STACK_TOP = 1024;

function constantOf(expression: binaryen.ExpressionRef): number | undefined {
  if (!expression || binaryen.getExpressionId(expression) !== binaryen.ConstId) return undefined;
  const { type, value } = binaryen.getExpressionInfo(expression) as binaryen.ConstInfo;
  return type === binaryen.i32 ? (value as number) >>> 0 : undefined;
}

function memoryProblem(module: binaryen.Module, text: string): string | undefined {
  const memory = module.hasMemory() ? module.getMemoryInfo() : undefined;
  if (!memory) return undefined;
  if (!memory.module) return "does not import its memory";
  if (memory.shared) return "imports a shared memory";
  if ((memory.max ?? TARGET_PAGES) < TARGET_PAGES) return "limits its memory to less than 4 GiB";
  if (/^ *\(memory\.(size|grow)\b/m.test(text))
    return "has an allocator that would take the target's memory as its heap";
  return undefined;
}

/** This reads the text form, because Binaryen's accessors cannot tell an offset that is not a constant. */
function dataProblem(text: string, { baseAddress, limitAddress }: Placement): string | undefined {
  for (const [segment] of text.matchAll(/^ \(data .*/gm)) {
    const fixed = /^ \(data \$(?:"[^"]*"|\S+) \(i32\.const (-?\d+)\) "(.*)"\)$/.exec(segment);
    if (!fixed) return "has data without a fixed address";
    const address = Number(fixed[1]) >>> 0;
    const lengthBytes = fixed[2].replace(/\\([0-9a-f]{2}|.)/g, "?").length;
    if (address < baseAddress || address + lengthBytes > limitAddress) {
      return `has data at ${hex(address)}, which would overwrite the target's memory`;
    }
  }
  return undefined;
}

/** Nothing marks a stack pointer. Compilers make it a global that starts at an address and is subtracted from. */
function stackProblem(
  module: binaryen.Module,
  text: string,
  { baseAddress, limitAddress }: Placement,
): string | undefined {
  const lowered = new Set(
    [...text.matchAll(/\(i32\.sub\s+(?:\(local\.tee \S+\s+)?\(global\.get \$(\S+)\)/g)].map((match) => match[1]),
  );
  for (const { name, mutable, init } of globalsOf(module)) {
    const top = mutable && lowered.has(name) ? constantOf(init) : undefined;
    if (top === undefined || top < MIN_STACK_TOP || top % 4 !== 0) continue;
    if (top <= baseAddress || top > limitAddress) {
      return `has a stack below ${hex(top)}, which would overwrite the target's memory`;
    }
  }
  return undefined;
}

/** Takes a `.wasm` file as it is, if it keeps its own memory within its place. */
export function build({ file, contents, placement }: BuildRequest): BuiltModule {
  try {
    new WebAssembly.Module(contents);
  } catch (error) {
    throw refusal(file, `not valid WebAssembly (${(error as Error).message.replace("WebAssembly.Module(): ", "")})`);
  }
  return describe(file, contents, (module) => {
    const text = module.emitText();
    const problem =
      memoryProblem(module, text) ?? dataProblem(text, placement) ?? stackProblem(module, text, placement);
    if (problem === undefined) return;
    const { baseAddress, limitAddress } = placement;
    throw refusal(
      file,
      `${problem}; build it for ${hex(baseAddress)} to ${hex(limitAddress)} and without a heap, with ` +
        `asc --importMemory --runtime stub --memoryBase ${baseAddress} or ` +
        `wasm-ld --import-memory --global-base=${baseAddress}`,
    );
  });
}
