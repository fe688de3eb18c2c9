/** The cycles that wait states, caches and the bus add. None of this is emitted for plain memory. */
import type { Instruction, Location } from "../../../iss/instruction.js";
import {
  AccessBits,
  describeAccess,
  FilterBits,
  filterEntry,
  filterIndex,
  STALLED,
} from "../../../iss/memory/access.js";
import { Area, PAGE_BITS, PageFlag, Slot } from "../../../iss/memory/layout.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Import, Local } from "../abi.js";
import type { Emitter } from "./emitter.js";

export interface Access {
  location: Location;
  /** Of each item. */
  widthBytes: number;
  spanBytes: number;
  writes: boolean;
  unaligned: Instruction["unaligned"];
  swaps?: boolean;
  /** The register that a single transfer moves. Without it, a write cannot reach a device. */
  stored?: number;
}

export function directFlag({ writes }: Access): number {
  return writes ? PageFlag.directWrite : PageFlag.directRead;
}

/** If the value on the stack is not zero, asks for the access at the address in its local, and pays for it. */
export function emitAdmitIf(
  emitter: Emitter,
  { location, widthBytes, spanBytes, writes, swaps, stored }: Access,
): void {
  const { code, core } = emitter;
  const ownCycles = core.priceOf(emitter.instruction!).cycles;
  const description = describeAccess(
    swaps ? "swap" : writes ? "write" : "read",
    widthBytes,
    spanBytes / widthBytes,
    ownCycles,
  );
  const lacksData = writes && stored === undefined;
  code.if();
  emitter.aside(() => {
    if (writes && stored !== undefined) {
      code.i32(0);
      emitter.push(stored).access(MemoryOp.store, emitter.stateAddress(Slot.written));
    }
    code.get(Local.address).i32(description | AccessBits.translated | (lacksData ? AccessBits.lacksData : 0));
    emitter.pushCyclesLeft();
    code.call(Import.admit);
    payUnlessStalled(emitter, location);
  });
  code.end();
  emitter.mayOverspend = true;
  if (core.dataFilter === core.fetchFilter) emitter.state.fetchedLine = undefined;
}

/** Before the instruction at `location`. */
export function emitFetch(emitter: Emitter, location: Location): void {
  const { code, state } = emitter;
  const filter = emitter.core.fetchFilter;
  if (!filter || state.fetchedLine === filterEntry(filter, location)) return;
  state.fetchedLine = filterEntry(filter, location);
  code.i32(0).access(MemoryOp.load, filter.entries.byteOffset + 4 * filterIndex(filter, location));
  code.with(Op.and, ~FilterBits.writable).with(Op.ne, state.fetchedLine).if();
  code.i32(location);
  emitter.pushCyclesLeft();
  code.call(Import.fetch);
  payUnlessStalled(emitter, location);
  emitter.pushIsShortOf(emitter.marginCycles);
  emitter.exitIf("system", location);
  code.end();
}

/** After a jump, whose destination is `known` or else in its local. */
export function emitRefillWaits(emitter: Emitter, instruction: Instruction, known: Location | undefined): void {
  const { code, core } = emitter;
  if (core.memory.maxRefillWaitCycles === 0) return;
  if (known !== undefined) return emitter.spend(instruction, core.memory.refillWaitCycles(known));
  code.get(Local.counter).get(Local.target).with(Op.shrU, PAGE_BITS).with(Op.shl, 1);
  code.get(Local.target).with(Op.and, 1).op(Op.or).with(Op.shl, 1);
  code.access(MemoryOp.load16U, core.memory.privateBase + Area.refillWaits);
  emitter.subtractFromCounter(instruction);
}

function payUnlessStalled(emitter: Emitter, location: Location): void {
  emitter.code.tee(Local.amount).with(Op.eq, STALLED);
  emitter.exitIf("system", location);
  emitter.code.get(Local.counter).get(Local.amount);
  emitter.subtractFromCounter(emitter.instruction!, { mayBeWithheld: true });
}
