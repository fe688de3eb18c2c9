/** The code that counts and logs for an observer. */
import { addressOf, LR, SP, type Instruction, type Location } from "../../../iss/instruction.js";
import { EVENT_KIND_BITS, EventKind, EventWord, type Site } from "../../../iss/observer.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import { ProbeWord, type Charge, type Probes } from "../probes.js";
import type { Emitter } from "./emitter.js";

export class ProbeWriter {
  private readonly sites = new Map<Instruction, Site>();
  private readonly cycleCounters = new Map<Instruction, number>();

  constructor(
    private readonly emitter: Emitter,
    private readonly probes: Probes,
  ) {}

  /** Writes no code: all charges of a path are counted in one step, where it meets another or leaves. */
  charge(instruction: Instruction, cycles: number, runs: number): void {
    const { state } = this.emitter;
    state.charges = { tally: this.siteOf(instruction).tally, runs, cycles, earlier: state.charges };
  }

  countCharges(): void {
    const { state } = this.emitter;
    if (state.charges) this.count(state.charges);
    state.charges = undefined;
  }

  /** At the end of a conditional instruction, whose paths go on as if it had been `skipped`. */
  countExecution(skipped: Charge): void {
    let cycles = -skipped.cycles;
    for (let each = this.emitter.state.charges; each !== skipped.earlier; each = each!.earlier) cycles += each!.cycles;
    if (cycles !== 0) this.count({ tally: skipped.tally, runs: 0, cycles, earlier: undefined });
  }

  /** For cycles that are only known at run time. They are on the stack, and stay there. */
  countCycles(instruction: Instruction, { saved = false, mayBeWithheld = false } = {}): void {
    const { code } = this.emitter;
    const charge = { tally: this.siteOf(instruction).tally, runs: 0, cycles: 1, earlier: undefined };
    const address = this.cycleCounters.get(instruction) ?? this.probes.addCounter(charge);
    this.cycleCounters.set(instruction, address);
    code.tee(Local.probe).i32(0).i32(0).access(MemoryOp.load64, address).get(Local.probe);
    if (mayBeWithheld) this.pushWord(ProbeWord.withheldCycles).op(Op.sub);
    code.op(Op.extendS).op(saved ? Op.sub64 : Op.add64);
    code.access(MemoryOp.store64, address);
    if (mayBeWithheld) this.clearWord(ProbeWord.withheldCycles);
  }

  /** After an instruction that has written SP. Once one value has been logged, so are all until the run ends. */
  logStackPointer(instruction: Instruction): void {
    const { emitter } = this;
    emitter.push(SP);
    this.pushWord(ProbeWord.stackLow).op(Op.sub);
    this.pushWord(ProbeWord.stackBytes).op(Op.gtU).if();
    this.log(instruction, () => emitter.code.i32(EventKind.stackPointer));
    this.clearWord(ProbeWord.stackLow);
    this.clearWord(ProbeWord.stackBytes);
    emitter.code.end();
  }

  /** After a jump, whose destination is `known` or else in its local. */
  logJump(instruction: Instruction, known: Location | undefined): void {
    const { emitter } = this;
    const { code } = emitter;
    const { address, sizeBytes } = this.probes.observer.quietTargets(this.siteOf(instruction));
    if (known !== undefined && (addressOf(known) - address) >>> 0 < sizeBytes) return;
    const mayBeQuiet = known === undefined && sizeBytes > 0;
    if (mayBeQuiet) code.get(Local.target).with(Op.sub, address).with(Op.geU, sizeBytes).if();
    const mayReturn = this.siteOf(instruction).mayReturn ? EventKind.mayReturn : 0;
    const pushKind = (): unknown =>
      emitter.push(LR).with(Op.xor, instruction.next).with(Op.ltU, 2).with(Op.or, mayReturn);
    this.log(instruction, pushKind, () => code.get(Local.target));
    if (mayBeQuiet) code.end();
  }

  /** After an instruction that has not jumped. */
  logFallThrough(instruction: Instruction): void {
    const { code } = this.emitter;
    const pushKind = (): unknown => code.i32(EventKind.jump);
    if (this.siteOf(instruction).endsFunction) this.log(instruction, pushKind, () => code.i32(instruction.next));
  }

  private siteOf(instruction: Instruction): Site {
    if (!this.sites.has(instruction)) this.sites.set(instruction, this.probes.observer.siteOf(instruction));
    return this.sites.get(instruction)!;
  }

  private count(charges: Charge): void {
    const address = this.probes.addCounter(charges);
    const { code } = this.emitter;
    code.i32(0).i32(0).access(MemoryOp.load64, address).i64(1).op(Op.add64).access(MemoryOp.store64, address);
  }

  private log(instruction: Instruction, pushKind: () => unknown, pushTarget?: () => unknown): void {
    const { emitter, probes } = this;
    const { code } = emitter;
    const write = (word: number, push: () => unknown): void => {
      code.get(Local.probe);
      push();
      code.access(MemoryOp.store, probes.logAddress + 4 * word);
    };
    this.pushWord(ProbeWord.logOffset).set(Local.probe);
    // It may be written inside a condition, so the registers that it loads do not stay resident.
    emitter.aside(() => {
      write(EventWord.site, () => {
        pushKind();
        code.with(Op.or, probes.addSite(this.siteOf(instruction)) << EVENT_KIND_BITS);
      });
      write(EventWord.stackPointer, () => emitter.push(SP));
    });
    if (pushTarget) write(EventWord.target, pushTarget);
    if (pushTarget) write(EventWord.cyclesLeft, () => emitter.pushCyclesLeft());
    code.i32(0).get(Local.probe);
    code.with(Op.add, 4 * EventWord.count).access(MemoryOp.store, probes.wordsAddress + 4 * ProbeWord.logOffset);
  }

  private pushWord(word: number): Emitter["code"] {
    return this.emitter.code.i32(0).access(MemoryOp.load, this.probes.wordsAddress + 4 * word);
  }

  private clearWord(word: number): void {
    const { code } = this.emitter;
    code.i32(0).i32(0);
    code.access(MemoryOp.store, this.probes.wordsAddress + 4 * word);
  }
}
