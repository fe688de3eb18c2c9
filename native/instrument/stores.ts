/** Tells a hook of each write to memory, before it happens. */
import type { Code } from "../wasm/code.js";
import { Op, Type } from "../wasm/opcodes.js";
import { MISCELLANEOUS, VECTOR, type WasmInstruction } from "./instructions.js";

/** The type of the value and the bytes written, by opcode. */
// prettier-ignore
export const STORES = new Map<number, [type: keyof typeof Type, sizeBytes: number]>([
  [0x36, ["i32", 4]], [0x37, ["i64", 8]], [0x38, ["f32", 4]], [0x39, ["f64", 8]],
  [0x3a, ["i32", 1]], [0x3b, ["i32", 2]], [0x3c, ["i64", 1]], [0x3d, ["i64", 2]], [0x3e, ["i64", 4]],
  [VECTOR + 11, ["v128", 16]], [VECTOR + 88, ["v128", 1]], [VECTOR + 89, ["v128", 2]], [VECTOR + 90, ["v128", 4]],
  [VECTOR + 91, ["v128", 8]],
]);

/** They take a destination, a source or a value, and a length. */
export const BULK_WRITES = [MISCELLANEOUS + 8, MISCELLANEOUS + 10, MISCELLANEOUS + 11];

/** `temporary` gives the first of three spare locals of a type. `callHook` takes an address and a length. */
export function announceStore(
  code: Code,
  { opcode, operand }: WasmInstruction,
  temporary: (type: keyof typeof Type) => number,
  callHook: () => void,
): void {
  const address = temporary("i32");
  if (BULK_WRITES.includes(opcode)) {
    code
      .set(address + 2)
      .set(address + 1)
      .tee(address);
    code.get(address).get(address + 2);
    callHook();
    code.get(address + 1).get(address + 2);
    return;
  }
  const store = STORES.get(opcode);
  if (!store) return;
  const value = temporary(store[0]) + 1;
  code.set(value).tee(address);
  code.get(address).with(Op.add, operand).i32(store[1]);
  callHook();
  code.get(value);
}
