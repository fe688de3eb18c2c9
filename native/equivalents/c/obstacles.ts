/** What WebAssembly cannot do as ARM does. */
import { hex32 } from "../../../iss/bits.js";
import type { CodeTarget } from "../../../iss/elf/symbols.js";
import type { IrFunction, IrModule } from "./ir/module.js";
import { Obstacle } from "./ir/syntax.js";

/** Those that mean the same on both machines, and need no library. */
const PORTABLE_INTRINSICS = new RegExp(
  "^llvm\\.(?:lifetime|mem(?:cpy|move|set)|va_(?:end|copy)|stack(?:save|restore)|expect|assume|trap|is\\.constant|" +
    "objectsize|prefetch|ctlz|cttz|ctpop|bswap|bitreverse|fsh[lr]|abs|[su](?:min|max)|[su](?:add|sub|mul)|" +
    "fabs|copysign|is\\.fpclass|sqrt|floor|ceil|trunc)(?:\\.|$)",
);
const RETURNS_TWICE = /^_*(?:(?:sig)?setjmp|vfork|getcontext)$/;
/** Code that holds no instruction and gives no value, such as a barrier for the compiler. */
const EMPTY_ASSEMBLY = /^ *(?:tail )?call void asm (?:sideeffect )?"", "[^"=*]*"/;
const FIXED_ADDRESS =
  /^ *(?:\S+ = load|store) volatile .*inttoptr \(i32 (-?\d+) to [^,]*(?:, i32 -?\d+\)*)*, align \d+$/;

export function isEmptyAssembly(line: string): boolean {
  return EMPTY_ASSEMBLY.test(line);
}

/** The handlers of a Cortex-M are ordinary functions. */
export function checkFunction({ attributes }: IrFunction, { thumbOnly }: CodeTarget): void {
  if (!thumbOnly && attributes.includes('"interrupt"')) throw new Obstacle("is an interrupt handler");
}

export function checkInstruction(line: string, module: IrModule, isRam: (address: number) => boolean): void {
  if (/\bcall(?:br)? [^@"]* asm [\w ]*"/.test(line)) throw new Obstacle("has inline assembly");
  if (/ blockaddress\(|^ *indirectbr /.test(line)) throw new Obstacle("takes the address of a label");
  if (/^ *(?:\S+ = )?invoke /.test(line)) throw new Obstacle("has clean-up code for exceptions");
  if (hasVector(line, module, new Set())) throw new Obstacle("uses a vector type");
  const address = FIXED_ADDRESS.exec(line)?.[1];
  if (address !== undefined && !isRam(Number(address) >>> 0)) {
    throw new Obstacle(`uses the device register at ${hex32(Number(address))}`);
  }
}

/** ARM aligns vectors less strictly, which moves the fields after them. */
function hasVector(text: string, module: IrModule, seen: Set<string>): boolean {
  if (/<\d+ x /.test(text)) return true;
  const named = (text.match(/%(?:struct|union)\.[\w.]+(?![\w.*])/g) ?? []).filter((type) => !seen.has(type));
  return named.some((type) => hasVector(module.types.get(type) ?? "", module, seen.add(type)));
}

export function checkCallee({ name, attributes }: IrFunction): void {
  if (RETURNS_TWICE.test(name) || attributes.includes("returns_twice")) {
    throw new Obstacle(`calls ${name}, which returns twice`);
  }
  if (name.startsWith("llvm.") && !PORTABLE_INTRINSICS.test(name)) {
    throw new Obstacle(`uses the compiler's built-in ${name.slice("llvm.".length)}`);
  }
}
