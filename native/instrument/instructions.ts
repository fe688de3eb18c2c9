/** Splits a function's code into instructions. It knows WebAssembly 2.0 and tail calls. */
import type { ByteReader } from "../wasm/byte-reader.js";

export class UnknownFeature extends Error {}

export interface WasmInstruction {
  /** With a prefix, `prefix << 16` plus the number that follows it. */
  opcode: number;
  bytes: Uint8Array;
  /** A callee's index, or a memory access's offset. */
  operand: number;
}

export const MISCELLANEOUS = 0xfc << 16;
export const VECTOR = 0xfd << 16;
export const END = 0x0b;

const within = (value: number, first: number, last: number): boolean => value >= first && value <= last;

export function readInstruction(reader: ByteReader): WasmInstruction {
  const start = reader.offset;
  let opcode = reader.byte();
  if (opcode === 0xfc || opcode === 0xfd) opcode = (opcode << 16) | reader.unsigned();
  const operand = readOperands(reader, opcode);
  return { opcode, bytes: reader.bytes.subarray(start, reader.offset), operand };
}

/** Returns the last number that it reads. */
function readOperands(reader: ByteReader, opcode: number): number {
  const numbers = (count: number): number => Array.from({ length: count }, () => reader.unsigned()).at(-1) ?? 0;
  const raw = (count: number): number => (reader.take(count), 0);
  if (opcode >= VECTOR) {
    const code = opcode - VECTOR;
    if (code <= 11 || code === 92 || code === 93) return numbers(2);
    if (within(code, 84, 91)) return numbers(2) + raw(1);
    return raw(code <= 13 ? 16 : Number(within(code, 21, 34)));
  }
  if (opcode >= MISCELLANEOUS) {
    const code = opcode - MISCELLANEOUS;
    return numbers(code <= 7 ? 0 : [8, 10, 12, 14].includes(code) ? 2 : 1);
  }
  if (within(opcode, 0x45, 0xc4) || [0x00, 0x01, 0x05, END, 0x0f, 0x1a, 0x1b, 0xd1].includes(opcode)) return 0;
  if (within(opcode, 0x28, 0x3e) || opcode === 0x11 || opcode === 0x13) return numbers(2);
  if (opcode === 0x43 || opcode === 0x44) return raw(opcode === 0x43 ? 4 : 8);
  if (opcode === 0x0e || opcode === 0x1c) return numbers(reader.unsigned() + Number(opcode === 0x0e));
  const hasOneNumber = within(opcode, 0x02, 0x04) || within(opcode, 0x20, 0x26) || within(opcode, 0x3f, 0x42);
  if (hasOneNumber || [0x0c, 0x0d, 0x10, 0x12, 0xd0, 0xd2].includes(opcode)) return numbers(1);
  throw new UnknownFeature(`the WebAssembly instruction 0x${opcode.toString(16)}`);
}
