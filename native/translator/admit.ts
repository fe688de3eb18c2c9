/** The common cases of the interpreter's `DataPort.admit`, as a function that regions call. */
import type { Core } from "../../iss/core.js";
import { AccessBits, AccessShift, FilterBits, STALLED, type LineFilter } from "../../iss/memory/access.js";
import { Area, PAGE_BITS, PageFlag } from "../../iss/memory/layout.js";
import { UNDO_ENTRY_BYTES } from "../../iss/memory/undo-log.js";
import { Code } from "../wasm/code.js";
import { MemoryOp, Op, Type } from "../wasm/opcodes.js";

const Local = { address: 0, access: 1, cyclesLeft: 2, count: 3, spanBytes: 4, last: 5, flags: 6, spare: 7, pieces: 8 };
export const ADMIT_LOCALS = new Array(6).fill(Type.i32);

export function admit({ memory, dataFilter }: Core, hostAccess: number): Code {
  const code = new Code();
  code.get(Local.access).with(Op.shrU, AccessShift.count).with(Op.and, 0xff).tee(Local.count);
  code.get(Local.access).with(Op.shrU, AccessShift.width).with(Op.and, 7).op(Op.mul).set(Local.spanBytes);
  code.get(Local.count).with(Op.sub, 1).with(Op.shl, 2).get(Local.address).op(Op.add).tee(Local.last);
  code.get(Local.address).op(Op.xor).with(Op.shrU, PAGE_BITS);
  code.get(Local.access).with(Op.and, AccessBits.swaps).op(Op.or).if();
  code.i32(STALLED).op(Op.return).end();

  const toHost = code.block();
  code
    .get(Local.address)
    .with(Op.shrU, PAGE_BITS)
    .access(MemoryOp.load8U, memory.privateBase + Area.pageFlags);
  code.tee(Local.flags).i32(PageFlag.localRead).get(Local.access).with(Op.and, AccessBits.writes).op(Op.shl);
  code.op(Op.and).op(Op.eqz).branchIf(toHost);
  if (memory.undoLog) logOldWords(code, memory.privateBase + Area.undoLog);
  if (dataFilter) {
    code.get(Local.flags).with(Op.and, PageFlag.cached).if();
    pushMissesFilter(code, dataFilter).branchIf(toHost);
    code.i32(0).i32(0).access(MemoryOp.loadF64, dataFilter.hits.byteOffset);
    code.get(Local.count).op(Op.convertF64).op(Op.addF64).access(MemoryOp.storeF64, dataFilter.hits.byteOffset);
    code.i32(0).op(Op.return).end();
  }
  pushWaitCycles(code, memory.privateBase + Area.pageWaits)
    .op(Op.return)
    .end();
  return code.get(Local.address).get(Local.access).get(Local.cyclesLeft).call(hostAccess);
}

function pushMissesFilter(code: Code, { lineBits, entries }: LineFilter): Code {
  code
    .get(Local.address)
    .with(Op.shrU, lineBits)
    .with(Op.and, entries.length - 1)
    .with(Op.shl, 2);
  code.access(MemoryOp.load, entries.byteOffset);
  code.i32(0).i32(FilterBits.writable).get(Local.access).with(Op.and, AccessBits.writes).op(Op.select).op(Op.or);
  code
    .get(Local.address)
    .with(Op.and, -1 << lineBits)
    .with(Op.or, FilterBits.valid | FilterBits.writable)
    .op(Op.xor);
  return code.get(Local.address).get(Local.last).op(Op.xor).with(Op.shrU, lineBits).op(Op.or);
}

/** As `waitCycles` with one non-sequential access. */
function pushWaitCycles(code: Code, tableAddress: number): Code {
  const waits = Local.spare;
  code.get(Local.address).with(Op.shrU, PAGE_BITS).with(Op.shl, 2).access(MemoryOp.load, tableAddress).set(waits);
  code.get(Local.spanBytes).get(waits).with(Op.shrU, 16).op(Op.shl).with(Op.shrU, 2).tee(Local.pieces);
  code.get(Local.count).get(Local.pieces).get(Local.count).op(Op.gtU).op(Op.select).tee(Local.pieces);
  code.with(Op.sub, 1).get(waits).with(Op.shrU, 8).with(Op.and, 0xff).op(Op.mul);
  return code.get(waits).with(Op.and, 0xff).op(Op.add).get(Local.pieces).op(Op.add).get(Local.count).op(Op.sub);
}

function logOldWords(code: Code, logAddress: number): void {
  const [top, at] = [Local.spare, Local.pieces];
  const done = code.block();
  code.get(Local.access).with(Op.and, AccessBits.writes).op(Op.eqz).branchIf(done);
  code.i32(0).access(MemoryOp.load, logAddress).tee(top).op(Op.eqz).branchIf(done);
  code.get(Local.address).with(Op.and, ~3).set(at);
  const again = code.loop();
  code.get(top).get(at).access(MemoryOp.store, logAddress);
  code
    .get(top)
    .get(at)
    .access(MemoryOp.load)
    .access(MemoryOp.store, logAddress + 4);
  code.get(top).with(Op.add, UNDO_ENTRY_BYTES).set(top);
  code.get(Local.last).get(at).with(Op.add, 4).tee(at).op(Op.sub).with(Op.geS, 0).branchIf(again).end();
  code.i32(0).get(top).access(MemoryOp.store, logAddress).end();
}
