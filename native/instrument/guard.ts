/** Rewrites a module of equivalents, so that it asks a hook before it touches a guarded page. */
import { PAGE_BITS } from "../../iss/memory/layout.js";
import { Code } from "../wasm/code.js";
import { MemoryOp, Op, Type } from "../wasm/opcodes.js";
import { addHook, rewriteBodies } from "./rewrite.js";
import { MISCELLANEOUS, VECTOR, type WasmInstruction } from "./instructions.js";
import { Sections } from "./sections.js";
import { BULK_WRITES, STORES } from "./stores.js";

export const GUARD_TABLE = "#guard";

/** The bits of a page's byte in the table. */
export const enum Guarded {
  reads = 1,
  writes = 2,
}

const MEMORY_COPY = MISCELLANEOUS + 10;

/** The hook takes an address and a length, which is negative for a read. */
export function guardAccesses(wasm: Uint8Array, tableAddress: number): Uint8Array<ArrayBuffer> {
  const sections = new Sections(wasm);
  const bodies = sections.bodies();
  const callHook = addHook(sections, GUARD_TABLE);
  rewriteBodies(sections, bodies, ({ instructions }, code, temporary) => {
    for (const instruction of instructions) {
      if (BULK_WRITES.includes(instruction.opcode)) guardBulk(code, instruction, temporary("i32"), callHook);
      else guardSingle(code, instruction, tableAddress, temporary, callHook);
      code.append(instruction.bytes);
    }
  });
  return sections.encode();
}

function guardBulk(code: Code, { opcode }: WasmInstruction, first: number, callHook: (code: Code) => void): void {
  const [to, from, length] = [first, first + 1, first + 2];
  code.set(length).set(from).set(to);
  callHook(code.get(to).get(length));
  if (opcode === MEMORY_COPY) callHook(code.get(from).i32(0).get(length).op(Op.sub));
  code.get(to).get(from).get(length);
}

function guardSingle(
  code: Code,
  { opcode, operand }: WasmInstruction,
  tableAddress: number,
  temporary: (type: keyof typeof Type) => number,
  callHook: (code: Code) => void,
): void {
  const store = STORES.get(opcode);
  const loadsLane = opcode >= VECTOR + 84 && opcode <= VECTOR + 87;
  const loads =
    (opcode >= 0x28 && opcode <= 0x35) ||
    (opcode >= VECTOR && opcode <= VECTOR + 10) ||
    opcode === VECTOR + 92 ||
    opcode === VECTOR + 93;
  if (!store && !loads && !loadsLane) return;
  const address = temporary("i32");
  const value = loads ? undefined : temporary(store?.[0] ?? "v128") + 1;
  if (value !== undefined) code.set(value);
  code.tee(address).get(address).with(Op.add, operand).with(Op.shrU, PAGE_BITS).access(MemoryOp.load8U, tableAddress);
  code.with(Op.and, store ? Guarded.writes : Guarded.reads).if();
  callHook(
    code
      .get(address)
      .with(Op.add, operand)
      .i32(store?.[1] ?? -1),
  );
  code.end();
  if (value !== undefined) code.get(value);
}
