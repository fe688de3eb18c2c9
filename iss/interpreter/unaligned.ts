/** Single transfers at an unaligned address, on cores that do not just ignore the low bits. */
import { InstructionFault } from "../errors.js";
import { describeAccess, STALLED } from "../memory/access.js";
import { PAGE_BITS, PageFlag, Slot } from "../memory/layout.js";
import type { Machine } from "./operation.js";
import { StepKind, type Step } from "./step.js";

/** Returns the cycles that the access adds, or `STALLED`. `newBase` is what the step writes back. */
export function transferUnaligned(
  machine: Machine,
  step: Step,
  address: number,
  newBase: number,
  cyclesLeft: number,
): number {
  if (step.instruction.unaligned === "faults") throw new InstructionFault("unaligned", address >>> 0);
  const { words, port, timing } = machine;
  const widthBytes = Math.abs(step.width);
  const stores = step.kind === StepKind.store;
  for (let index = 0; index < widthBytes; index++)
    words[Slot.written + index] = (words[step.rd] >>> (8 * index)) & 0xff;
  const splitCycles = timing.unalignedCycles!(widthBytes, address);
  const addedCycles = admit(machine, step, address, splitCycles, cyclesLeft);
  if (addedCycles === STALLED) return STALLED;

  let [value, signal] = [0, 0];
  for (let index = 0; index < widthBytes; index++) {
    if (stores) signal |= port.store(1, (address + index) | 0, words[Slot.written + index]);
    else value |= port.load(1, (address + index) | 0) << (8 * index);
  }
  words[step.writeBack] = newBase;
  if (!stores) words[step.rd] = step.width === -2 ? (value << 16) >> 16 : value;
  return addedCycles + signal + splitCycles;
}

/** The core's own memory is asked for the words that hold the bytes. The bus must see no others, so it gets bytes. */
function admit({ port }: Machine, step: Step, address: number, splitCycles: number, cyclesLeft: number): number {
  const [widthBytes, stores] = [Math.abs(step.width), step.kind === StepKind.store];
  const kind = stores ? "write" : "read";
  const isLocal = port.pageFlags[address >>> PAGE_BITS] & (stores ? PageFlag.localWrite : PageFlag.localRead);
  if (!isLocal) return port.admit(address, describeAccess(kind, 1, widthBytes, step.cycles + splitCycles), cyclesLeft);
  return port.admit(address & ~3, describeAccess(kind, 4, ((address & 3) + widthBytes + 3) >> 2), cyclesLeft);
}
