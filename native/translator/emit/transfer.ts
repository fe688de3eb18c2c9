/** Loads and stores. */
import { PC, SP, storedBias, type Exclusive, type Instruction, type Swap } from "../../../iss/instruction.js";
import type { Transfer, TransferMultiple, WidthBytes } from "../../../iss/instruction.js";
import { PAGE_BITS, PageFlag, Slot } from "../../../iss/memory/layout.js";
import { constantOffsetBytes } from "../../../iss/usage.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import { checkAccess, checkConstantAccess, checkStack } from "./address-checks.js";
import { checkTogether, isNearStackPointer } from "./address-checks.js";
import type { Emitter } from "./emitter.js";
import { directFlag, type Access } from "./memory-timing.js";
import { pushOperand } from "./shifter.js";

const LOADS = { 1: MemoryOp.load8U, 2: MemoryOp.load16U, 4: MemoryOp.load };
const SIGNED_LOADS = { 1: MemoryOp.load8S, 2: MemoryOp.load16S, 4: MemoryOp.load };
const STORES = { 1: MemoryOp.store8, 2: MemoryOp.store16, 4: MemoryOp.store };

/** An address that has been checked: the local `address`, plus an offset that WebAssembly adds. */
interface Place {
  offsetBytes: number;
  mayBeUnaligned: boolean;
}

export function emitTransfer(emitter: Emitter, instruction: Instruction<Transfer>): void {
  const { code } = emitter;
  const { action, location, unaligned } = instruction;
  const { kind, widthBytes, signed, rt, rn, preIndexed, writesBack } = action;
  const offsetBytes = constantOffsetBytes(action);
  if (kind === "load" && rn === PC && widthBytes === 4 && offsetBytes !== undefined) {
    const literal = emitter.rules.literal((instruction.pcValue + offsetBytes) >>> 0);
    const isDirect =
      emitter.core.memory.pageFlags[(instruction.pcValue + offsetBytes) >>> PAGE_BITS] & PageFlag.directRead;
    if (literal !== undefined && isDirect) return emitter.setConstant(rt, literal);
  }
  const pushIndexed = (): void => {
    emitter.push(rn);
    pushOperand(emitter, action.offset).op(action.subtracts ? Op.sub : Op.add);
  };

  const access = {
    location,
    widthBytes,
    spanBytes: widthBytes,
    writes: kind === "store",
    unaligned,
    stored: rt === PC ? undefined : rt,
  };
  let place: Place;
  if (preIndexed && offsetBytes === undefined) {
    pushIndexed();
    place = checkPushed(emitter, access);
  } else {
    place = locate(emitter, rn, preIndexed ? offsetBytes! : 0, access);
  }

  if (kind === "store") store(emitter, place, widthBytes, rt, storedBias(instruction, rt));
  else pushLoaded(emitter, place, widthBytes, signed);
  if (writesBack) {
    if (preIndexed) code.get(Local.address).with(Op.add, place.offsetBytes);
    else pushIndexed();
    emitter.pop(rn);
  }
  if (kind === "load") emitter.pop(rt);
}

export function emitSwap(emitter: Emitter, { action, location, unaligned }: Instruction<Swap>): void {
  const { widthBytes, rt, rm, rn } = action;
  const place = locate(emitter, rn, 0, {
    location,
    widthBytes,
    spanBytes: widthBytes,
    writes: true,
    swaps: true,
    unaligned,
  });
  pushLoaded(emitter, place, widthBytes, false);
  store(emitter, place, widthBytes, rm, 0);
  emitter.pop(rt);
}

/** A store that fails, or that is not direct, is left to the interpreter. */
export function emitExclusive(emitter: Emitter, { action, location, unaligned }: Instruction<Exclusive>): void {
  const { widthBytes, rt, rn, offsetBytes, status } = action;
  const writes = status !== undefined;
  if (writes) {
    emitter.push(Slot.exclusive).op(Op.eqz);
    emitter.exitIf("system", location);
  }
  const place = locate(emitter, rn, offsetBytes, {
    location,
    widthBytes,
    spanBytes: widthBytes,
    writes,
    swaps: writes,
    unaligned,
  });
  emitter.setConstant(Slot.exclusive, Number(!writes));
  if (writes) {
    store(emitter, place, widthBytes, rt, 0);
    return emitter.setConstant(status, 0);
  }
  pushLoaded(emitter, place, widthBytes, false);
  emitter.pop(rt);
  emitter.push(rt);
  emitter.pop(Slot.exclusiveValue);
}

export function emitTransferMultiple(emitter: Emitter, instruction: Instruction<TransferMultiple>): void {
  const { action, location, unaligned } = instruction;
  const { rn, registers, startOffsetBytes, writeBackBytes, index: indexing } = action;
  const writes = action.kind === "storeMultiple";
  const access = { location, widthBytes: 4, spanBytes: 4 * registers.length, writes, unaligned };
  const pushIndexed = (): void => {
    emitter.push(rn);
    emitter.push(indexing!.rm).op(indexing!.subtracts ? Op.sub : Op.add);
  };
  if (indexing?.preIndexed) pushIndexed();
  const first = indexing?.preIndexed ? checkPushed(emitter, access) : locate(emitter, rn, startOffsetBytes, access);
  if (first.mayBeUnaligned) emitter.code.get(Local.address).with(Op.and, ~3).set(Local.address);
  const placeOf = (index: number): Place => ({ offsetBytes: first.offsetBytes + 4 * index, mayBeUnaligned: false });

  if (writes) {
    registers.forEach((register, index) =>
      store(emitter, placeOf(index), 4, register, storedBias(instruction, register)),
    );
  }
  if (writeBackBytes !== 0 || indexing?.writesBack) {
    if (indexing) pushIndexed();
    else emitter.push(rn).with(Op.add, writeBackBytes);
    emitter.pop(rn);
  }
  if (writes) return;
  registers.forEach((register, index) => {
    pushLoaded(emitter, placeOf(index), 4, false);
    emitter.pop(register);
  });
}

/** Checks an access at a constant offset from a register, as cheaply as what is known of that register allows. */
function locate(emitter: Emitter, base: number, offsetBytes: number, access: Access): Place {
  const { code, core } = emitter;
  const { location, widthBytes, spanBytes } = access;
  const reach = { low: offsetBytes, high: offsetBytes + spanBytes };
  if (base === SP && offsetBytes % widthBytes === 0 && isNearStackPointer(emitter, reach)) {
    checkStack(emitter, location, reach);
    emitter.push(SP).with(Op.add, Math.min(0, offsetBytes)).set(Local.address);
    return { offsetBytes: Math.max(0, offsetBytes), mayBeUnaligned: false };
  }
  const constant = emitter.constant(base);
  if (constant !== undefined && !emitter.rules.isAwkward(location)) {
    const address = (constant + offsetBytes) >>> 0;
    const last = address + spanBytes - 1;
    const flags = core.memory.pageFlags[address >>> PAGE_BITS] & core.memory.pageFlags[last >>> PAGE_BITS];
    if (address % widthBytes === 0 && last < 2 ** 32 && flags & directFlag(access)) {
      code.i32(address).set(Local.address);
      checkConstantAccess(emitter, access);
      return { offsetBytes: 0, mayBeUnaligned: false };
    }
  }
  if (checkTogether(emitter, base)) {
    emitter.push(base).with(Op.add, offsetBytes).set(Local.address);
    return { offsetBytes: 0, mayBeUnaligned: false };
  }
  emitter.push(base);
  if (offsetBytes !== 0) code.with(Op.add, offsetBytes);
  return checkPushed(emitter, access);
}

function checkPushed(emitter: Emitter, access: Access): Place {
  const awkward = access.spanBytes === access.widthBytes && emitter.rules.isAwkward(access.location);
  emitter.code.set(Local.address);
  checkAccess(emitter, access, awkward);
  return { offsetBytes: 0, mayBeUnaligned: awkward && access.widthBytes > 1 && access.unaligned === "rotates" };
}

function pushLoaded({ code }: Emitter, place: Place, widthBytes: WidthBytes, signed: boolean): void {
  code.get(Local.address);
  if (place.mayBeUnaligned) code.with(Op.and, -widthBytes);
  code.access((signed ? SIGNED_LOADS : LOADS)[widthBytes], place.offsetBytes);
  if (!place.mayBeUnaligned) return;
  code.get(Local.address).with(Op.and, widthBytes - 1);
  code.with(Op.shl, 3).op(signed ? Op.shrS : Op.rotr);
}

function store(emitter: Emitter, place: Place, widthBytes: WidthBytes, register: number, bias: number): void {
  const { code } = emitter;
  code.get(Local.address);
  if (place.mayBeUnaligned) code.with(Op.and, -widthBytes);
  emitter.push(register);
  if (bias !== 0) code.with(Op.add, bias);
  code.access(STORES[widthBytes], place.offsetBytes);
}
