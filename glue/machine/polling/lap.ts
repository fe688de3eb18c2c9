/** Follows the code from where the core stands until it is back there, on intervals. The core does not change. */
import type { Core } from "../../../iss/core.js";
import { destinationOf, LR, PC, SP, storedBias } from "../../../iss/instruction.js";
import type { Formula, Instruction, Location, Transfer, TransferMultiple } from "../../../iss/instruction.js";
import { GRANULE_BITS, PAGE_BITS, PageFlag, Slot } from "../../../iss/memory/layout.js";
import type { Term } from "../../../iss/term.js";
import { isSystemAction, usesFpu, writesPc } from "../../../iss/usage.js";
import type { Cells } from "./cells.js";
import { applyAlu, applyMultiply, evaluate, holds, shifted, type State } from "./interval-alu.js";
import { add, interval, operate, type Interval } from "./interval.js";

const MAX_INSTRUCTIONS = 64;

/** What is slow to work out about an instruction. */
interface Facts {
  isOrdinary: boolean;
  jumps: boolean;
  savedCycles: Term;
}

const knownFacts = new WeakMap<Instruction, Facts>();

function factsOf(instruction: Instruction, { timing }: Core): Facts {
  let facts = knownFacts.get(instruction);
  if (facts) return facts;
  const { action } = instruction;
  const isOrdinary = !isSystemAction(action) && !usesFpu(action);
  facts = { isOrdinary, jumps: writesPc(action), savedCycles: timing.executed(instruction).saved ?? 0 };
  knownFacts.set(instruction, facts);
  return facts;
}

export class Lap {
  instructions = 0;
  readonly busReads: { address: number; widthBytes: number }[] = [];
  /** Also counts those of the core's own registers. */
  deviceReads = 0;
  private readonly storedAddresses: number[] = [];
  private hasCalled = false;

  /** It turns `state` into that at the lap's end. What devices give is foreseen up to `untilCycles`. */
  constructor(
    private readonly core: Core,
    private readonly cells: Cells,
    readonly state: State,
    private readonly untilCycles: number,
  ) {}

  /** Returns whether all values in the state take the same path, with the same addresses and costs, back to its start. */
  walk(): boolean {
    const { core, state } = this;
    const head = core.registers.location;
    for (let location: Location | undefined = head; location !== undefined;) {
      if (core.blocks.isTrap(location) || !(core.blocks.known(location) || core.blocks.hasCode(location))) return false;
      const block = core.blocks.at(location);
      if (block.endItState !== 0) return false;
      for (const instruction of block.instructions) {
        // A function may be called twice in a lap.
        const isBack = location === head && this.instructions > 0 && instruction.itState === 0;
        if (isBack && (!this.hasCalled || state[LR].low === core.words[LR])) return !this.rewritesCode();
        if (++this.instructions > MAX_INSTRUCTIONS || core.halter?.breaksAt(instruction)) return false;
        location = this.follow(instruction, block.indirect);
        if (location === undefined) return false;
      }
    }
    return false;
  }

  private follow(instruction: Instruction, isIndirect: boolean): Location | undefined {
    const { core, state } = this;
    const { isOrdinary, jumps, savedCycles } = factsOf(instruction, core);
    if (!isOrdinary) return undefined;
    const runs = holds(state, instruction.condition);
    if (!runs) return runs === false ? instruction.next : undefined;
    state[PC] = interval(instruction.pcValue);
    if (evaluate(state, savedCycles)?.span !== 0) return undefined;
    if (!this.apply(instruction) || state[SP].span > 0) return undefined;
    if (!jumps) return instruction.next;
    if (state[PC].span > 0) return undefined;
    const target = destinationOf(instruction, state[PC].low);
    const { words } = core;
    const mayEndCall = target === words[Slot.watchedReturn] || state[SP].low >>> 0 > words[Slot.watchedStack] >>> 0;
    return isIndirect && mayEndCall ? undefined : target;
  }

  private apply(instruction: Instruction): boolean {
    const { state } = this;
    const { action } = instruction;
    switch (action.kind) {
      case "alu":
        return applyAlu(state, action);
      case "multiply":
        applyMultiply(state, action);
        return true;
      case "formula":
        return this.assign(action);
      case "load":
      case "store":
        return this.transfer(instruction as Instruction<Transfer>);
      case "loadMultiple":
      case "storeMultiple":
        return this.transferMultiple(instruction as Instruction<TransferMultiple>);
      case "branch":
      case "branchExchange":
        state[PC] = action.kind === "branch" ? add(state[action.base], interval(action.offsetBytes)) : state[action.rm];
        if (action.links) [state[LR], this.hasCalled] = [interval(instruction.next), true];
        return true;
      default:
        return false;
    }
  }

  private assign({ assignments, divisor }: Formula): boolean {
    const { state } = this;
    if (divisor !== undefined && (state[divisor].span > 0 || state[divisor].low === 0)) return false;
    const values = assignments.map(([target, term]) => (target < PC ? evaluate(state, term) : undefined));
    if (values.includes(undefined)) return false;
    assignments.forEach(([target], index) => (state[target] = values[index]!));
    return true;
  }

  private transfer(instruction: Instruction<Transfer>): boolean {
    const { state } = this;
    const { kind, widthBytes, signed, rt, rn, offset, subtracts, preIndexed, writesBack } = instruction.action;
    const distance = shifted(state, offset)?.value;
    if (!distance) return false;
    const sum = operate(subtracts ? "sub" : "add", state[rn], distance);
    const { low: address, span } = preIndexed ? sum : state[rn];
    if (span > 0 || address & (widthBytes - 1)) return false;
    const stored = add(state[rt], interval(storedBias(instruction, rt)));
    if (writesBack) state[rn] = sum;
    if (kind === "store") return this.store(address, widthBytes, stored);
    const word = this.isLocal(address, PageFlag.localRead)
      ? state[this.cellAt(address)]
      : this.foresee(address, widthBytes);
    if (!word) return false;
    const spareBits = interval(32 - 8 * widthBytes);
    const lowered = (): Interval => operate("shrU", word, interval(8 * (address & 3)));
    state[rt] =
      widthBytes === 4 ? word : operate(signed ? "shrS" : "shrU", operate("shl", lowered(), spareBits), spareBits);
    return true;
  }

  private transferMultiple(instruction: Instruction<TransferMultiple>): boolean {
    const { state } = this;
    const { kind, rn, registers, startOffsetBytes, writeBackBytes, index, emptyList } = instruction.action;
    const base = state[rn];
    if (index || emptyList || base.span > 0 || base.low & 3) return false;
    const loads = kind === "loadMultiple";
    if (loads) state[rn] = interval(base.low + writeBackBytes);
    for (const [place, register] of registers.entries()) {
      const address = (base.low + startOffsetBytes + 4 * place) | 0;
      if (!this.isLocal(address, loads ? PageFlag.localRead : PageFlag.localWrite)) return false;
      if (loads) state[register] = state[this.cellAt(address)];
      else this.store(address, 4, add(state[register], interval(storedBias(instruction, register))));
    }
    if (!loads) state[rn] = interval(base.low + writeBackBytes);
    return true;
  }

  private store(address: number, widthBytes: number, value: Interval): boolean {
    if (!this.isLocal(address, PageFlag.localWrite)) return false;
    const cell = this.cellAt(address);
    this.storedAddresses.push(address);
    if (widthBytes < 4) {
      const lanes = (2 ** (8 * widthBytes) - 1) << (8 * (address & 3));
      const item = operate("and", operate("shl", value, interval(8 * (address & 3))), interval(lanes));
      value = add(operate("and", this.state[cell], interval(~lanes)), item);
    }
    this.state[cell] = value;
    return true;
  }

  private foresee(address: number, widthBytes: number): Interval | undefined {
    const { privateBus, system, cycles } = this.core;
    const isPrivate = privateBus?.claims(address);
    const range = isPrivate
      ? privateBus!.foresee(address & ~3, cycles, this.untilCycles)
      : system?.polling?.foresee(address >>> 0, this.untilCycles);
    this.deviceReads++;
    if (!isPrivate) this.busReads.push({ address: address >>> 0, widthBytes });
    return range && interval(range[0], range[1] - range[0]);
  }

  private isLocal(address: number, flag: PageFlag): boolean {
    return (this.core.memory.pageFlags[address >>> PAGE_BITS] & flag) !== 0;
  }

  private cellAt(address: number): number {
    const cell = this.cells.at(address & ~3);
    this.state[cell] ??= interval(this.cells.read(cell), 0, false, cell);
    return cell;
  }

  private rewritesCode(): boolean {
    const { marks } = this.core.memory.code;
    return this.storedAddresses.some((address) => (marks[address >>> GRANULE_BITS] >> ((address >> 2) & 7)) & 1);
  }
}
