/** The tests before a load or store. Whatever fails one is left to the interpreter, before the instruction has any effect. */
import { SP, type Location } from "../../../iss/instruction.js";
import { Area, GRANULE_BITS, PAGE_BITS, PageFlag } from "../../../iss/memory/layout.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import type { Emitter } from "./emitter.js";
import type { Range } from "./state.js";

const GRANULE_BYTES = 1 << GRANULE_BITS;
const PAGE_BYTES = 1 << PAGE_BITS;

export interface Access {
  location: Location;
  /** Of each item. */
  widthBytes: number;
  spanBytes: number;
  writes: boolean;
}

/** For the address in its local: it must be aligned and in RAM, and a write must be far from code. */
export function checkAccess(emitter: Emitter, { location, widthBytes, spanBytes, writes }: Access): void {
  const { code } = emitter;
  pushOutsideRam(emitter, 0, widthBytes - 1);
  if (spanBytes > widthBytes) {
    pushOutsideRam(emitter, spanBytes - widthBytes, 0);
    code.op(Op.or);
    // WebAssembly's offsets do not wrap around the top of memory.
    const { memory } = emitter.core;
    if (memory.isRam(0) && memory.isRam(-1)) code.get(Local.address).with(Op.gtU, -spanBytes).op(Op.or);
  }
  if (writes) {
    pushCodeMarks(emitter, spanBytes - widthBytes);
    code.op(Op.or);
  }
  emitter.exitIf("access", location);
}

/** For a constant address in its local, known to be aligned and in RAM. */
export function checkConstantAccess(emitter: Emitter, { location, widthBytes, spanBytes, writes }: Access): void {
  if (!writes) return;
  pushCodeMarks(emitter, spanBytes - widthBytes);
  emitter.exitIf("access", location);
}

/** For one item at any alignment. A write may be next to code. */
export function checkAwkwardAccess(emitter: Emitter, { location, writes }: Access): void {
  const { code } = emitter;
  pushOutsideRam(emitter, 0, 0);
  if (writes) {
    pushCodeMarks(emitter, 0);
    code
      .get(Local.address)
      .with(Op.shrU, 2)
      .with(Op.and, GRANULE_BYTES / 4 - 1);
    code.op(Op.shrU).with(Op.and, 1).op(Op.or);
  }
  emitter.exitIf("access", location);
}

/** Whether one check of SP can cover these offsets from it. */
export function isNearStackPointer(emitter: Emitter, { low, high }: Range): boolean {
  return emitter.rules.trustsStack && low >= -PAGE_BYTES && high <= PAGE_BYTES;
}

/** Makes sure that SP is aligned and these offsets from it are plain RAM. An earlier check may have done so. */
export function checkStack(emitter: Emitter, location: Location, { low, high }: Range): void {
  const drift = emitter.state.stackDriftBytes;
  if (drift.low + low >= -PAGE_BYTES && drift.high + high <= PAGE_BYTES) return;
  checkStackPointer(emitter, location);
}

export function checkStackPointer(emitter: Emitter, location: Location): void {
  emitter.push(SP).with(Op.shrU, PAGE_BITS);
  emitter.code.access(MemoryOp.load8U, emitter.core.memory.privateBase + Area.pageFlags);
  emitter.code.with(Op.xor, PageFlag.ram | PageFlag.plainSurroundings);
  emitter.push(SP).with(Op.and, 3).op(Op.or);
  emitter.exitIf("stack", location);
  emitter.state.stackDriftBytes = { low: 0, high: 0 };
}

/** Pushes something other than zero if the address is not in RAM, or has one of `alignmentMask`'s bits. */
function pushOutsideRam({ code, core: { memory } }: Emitter, offsetBytes: number, alignmentMask: number): void {
  code.get(Local.address);
  if (offsetBytes !== 0) code.with(Op.add, offsetBytes);
  if (memory.ramTest) {
    if (memory.ramTest.value !== 0) code.with(Op.xor, memory.ramTest.value);
    code.with(Op.and, memory.ramTest.mask | alignmentMask);
    return;
  }
  code.with(Op.shrU, PAGE_BITS).access(MemoryOp.load8U, memory.privateBase + Area.pageFlags);
  code.with(Op.and, PageFlag.ram).op(Op.eqz);
  if (alignmentMask !== 0) code.get(Local.address).with(Op.and, alignmentMask).op(Op.or);
}

/** The marks of the granules from the address to `reachBytes` past it, and perhaps of one more. */
function pushCodeMarks({ code, core: { memory } }: Emitter, reachBytes: number): void {
  const opcode = reachBytes === 0 ? MemoryOp.load8U : reachBytes <= GRANULE_BYTES ? MemoryOp.load16U : MemoryOp.load;
  code.get(Local.address).with(Op.shrU, GRANULE_BITS);
  code.access(opcode, memory.privateBase + Area.codeMarks);
}
