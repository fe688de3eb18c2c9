/** The tests before a load or store. Whatever fails one is left to the interpreter, before the instruction has any effect. */
import { PC, SP, type Location } from "../../../iss/instruction.js";
import { Area, GRANULE_BITS, PAGE_BITS, PageFlag } from "../../../iss/memory/layout.js";
import type { Code } from "../../wasm/code.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import type { Emitter } from "./emitter.js";
import { directFlag, emitAdmitIf, type Access } from "./memory-timing.js";
import { covers, needOf, widened } from "./shared-checks.js";
import type { Range } from "./state.js";

const GRANULE_BYTES = 1 << GRANULE_BITS;
const PAGE_BYTES = 1 << PAGE_BITS;

/**
 * For the address in its local. It must be aligned and a write must be far from code, unless it is one `awkward` item.
 * It must be direct too, unless experience or the memory map says that this place needs `admit`.
 */
export function checkAccess(emitter: Emitter, access: Access, awkward: boolean): void {
  const { code, core } = emitter;
  const { location, widthBytes, spanBytes, writes } = access;
  const direct = core.memory.direct[writes ? "write" : "read"];
  const admits =
    (core.system ?? core.privateBus) !== undefined &&
    (direct.regions.length === 0 || emitter.rules.isAwkward(location));
  const alignmentMask = awkward && access.unaligned !== "faults" ? 0 : widthBytes - 1;
  if (awkward && access.unaligned === "splits" && widthBytes > 1) payIfUnaligned(emitter, access);
  if (admits) code.get(Local.address).with(Op.and, alignmentMask);
  else pushIsPartlyNotDirect(emitter, access, alignmentMask);
  if (spanBytes > widthBytes) {
    // WebAssembly's offsets do not wrap around the top of memory.
    if (core.memory.isRam(0) && core.memory.isRam(-1)) code.get(Local.address).with(Op.gtU, -spanBytes).op(Op.or);
  }
  if (writes) {
    pushCodeMarks(emitter, spanBytes - widthBytes);
    if (awkward)
      code
        .get(Local.address)
        .with(Op.shrU, 2)
        .with(Op.and, GRANULE_BYTES / 4 - 1)
        .op(Op.shrU)
        .with(Op.and, 1);
    code.op(Op.or);
  }
  emitter.exitIf("access", location);
  if (!admits) return;
  if (direct.regions.length === 0) code.i32(1);
  else pushIsNotDirect(emitter, access, 0, 0);
  if (spanBytes > widthBytes) pushIsNotDirect(emitter, access, spanBytes - widthBytes, 0).op(Op.or);
  emitAdmitIf(emitter, access);
}

/**
 * Returns whether the instruction's access from `base` is known to be plain, by an earlier check or by one that is made
 * now for the following accesses too. Where that fails, the next translation checks each by itself.
 */
export function checkTogether(emitter: Emitter, base: number): boolean {
  const { state, rules, core } = emitter;
  const instruction = emitter.instruction!;
  const { location } = instruction;
  const need = needOf(instruction, base);
  if (!need || base === PC || rules.isAwkward(location)) return false;
  if (covers(state.checked[base], need)) return true;
  const all = widened(need, instruction, base, rules.isAwkward);
  if (!all || core.memory.direct[all.writes ? "write" : "read"].regions.length === 0) return false;
  const { widthBytes, writes } = all;
  const [low, high] = [all.low & -widthBytes, (all.high + widthBytes - 1) & -widthBytes];
  emitter.push(base).with(Op.add, low).set(Local.address);
  checkAccess(emitter, { location, widthBytes, spanBytes: high - low, writes, unaligned: "faults" }, false);
  state.checked[base] = all;
  return true;
}

/** An unaligned access must be direct at both ends and far from code. It then passes the usual checks too. */
function payIfUnaligned(emitter: Emitter, access: Access): void {
  const { code, core } = emitter;
  const { location, widthBytes, writes } = access;
  code
    .get(Local.address)
    .with(Op.and, widthBytes - 1)
    .if();
  pushIsNotDirect(emitter, access, 0, 0);
  pushIsNotDirect(emitter, access, widthBytes - 1, 0).op(Op.or);
  if (writes) {
    pushCodeMarks(emitter, widthBytes - 1);
    code.op(Op.or);
  }
  emitter.exitIf("system", location);
  const bytePerOffset = [1, 2, 3].reduce(
    (table, offset) => table | (core.timing.unalignedCycles!(widthBytes, offset) << (8 * offset)),
    0,
  );
  code.get(Local.counter).i32(bytePerOffset).get(Local.address).with(Op.shl, 3).op(Op.shrU).with(Op.and, 0xff);
  emitter.subtractFromCounter(emitter.instruction!);
  code.end();
  emitter.mayOverspend = true;
}

/** For a constant address in its local, known to be aligned and direct. */
export function checkConstantAccess(emitter: Emitter, { location, widthBytes, spanBytes, writes }: Access): void {
  if (!writes) return;
  pushCodeMarks(emitter, spanBytes - widthBytes);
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
  emitter.code.with(Op.xor, -1).with(Op.and, PageFlag.plainSurroundings);
  emitter.push(SP).with(Op.and, 3).op(Op.or);
  emitter.exitIf("stack", location);
  emitter.state.stackDriftBytes = { low: 0, high: 0 };
}

/** For both ends of the access. Where all direct addresses have the mask's bits clear, one test does. */
function pushIsPartlyNotDirect(emitter: Emitter, access: Access, alignmentMask: number): Code {
  const { code, core } = emitter;
  const lastOffsetBytes = access.spanBytes - access.widthBytes;
  const { test } = core.memory.direct[access.writes ? "write" : "read"];
  if (lastOffsetBytes > 0 && test?.value === 0)
    return code
      .get(Local.address)
      .with(Op.add, lastOffsetBytes)
      .get(Local.address)
      .op(Op.or)
      .with(Op.and, test.mask | alignmentMask);
  pushIsNotDirect(emitter, access, 0, alignmentMask);
  return lastOffsetBytes > 0 ? pushIsNotDirect(emitter, access, lastOffsetBytes, 0).op(Op.or) : code;
}

/** Pushes something other than zero if the address is not direct, or has one of `alignmentMask`'s bits. */
function pushIsNotDirect(
  { code, core: { memory } }: Emitter,
  access: Access,
  offsetBytes: number,
  alignmentMask: number,
): Code {
  const { test } = memory.direct[access.writes ? "write" : "read"];
  code.get(Local.address);
  if (offsetBytes !== 0) code.with(Op.add, offsetBytes);
  if (test) {
    if (test.value !== 0) code.with(Op.xor, test.value);
    return code.with(Op.and, test.mask | alignmentMask);
  }
  code.with(Op.shrU, PAGE_BITS).access(MemoryOp.load8U, memory.privateBase + Area.pageFlags);
  code.with(Op.xor, -1).with(Op.and, directFlag(access));
  return alignmentMask === 0 ? code : code.get(Local.address).with(Op.and, alignmentMask).op(Op.or);
}

/** The marks of the granules from the address to `reachBytes` past it, and perhaps of some more. */
function pushCodeMarks({ code, core: { memory } }: Emitter, reachBytes: number): void {
  const opcode = reachBytes === 0 ? MemoryOp.load8U : reachBytes <= GRANULE_BYTES ? MemoryOp.load16U : MemoryOp.load;
  code.get(Local.address).with(Op.shrU, GRANULE_BITS);
  if (reachBytes <= 3 * GRANULE_BYTES) code.access(opcode, memory.privateBase + Area.codeMarks);
  else
    code
      .access(MemoryOp.load64, memory.privateBase + Area.codeMarks)
      .i64(0)
      .op(Op.ne64);
}
