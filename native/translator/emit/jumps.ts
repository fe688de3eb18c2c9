/** The end of a node: branches, calls and returns. */
import { Condition } from "../../../iss/conditions.js";
import { destinationOf, PC, type Instruction, type Location } from "../../../iss/instruction.js";
import { Slot } from "../../../iss/memory/layout.js";
import type { Label } from "../../wasm/code.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Import, Local, TypeIndex } from "../abi.js";
import type { Jump, Node, Target } from "../graph.js";
import { pushIsWatchedReturn } from "../runtime.js";
import type { Scope } from "../structure.js";
import type { Edges } from "./edges.js";
import type { Emitter, ExitReason } from "./emitter.js";
import { pushCondition } from "./flags.js";
import { countSkipped, emitExecuted, emitInstruction } from "./instruction.js";
import { emitFetch, emitRefillWaits } from "./memory-timing.js";
import { State } from "./state.js";

/** More guesses than this are told apart by a hash. */
const MAX_COMPARED_GUESSES = 3;
const GOLDEN_RATIO = 0x9e3779b1;

export class Jumps {
  /** The locations that the module's table leads to, by index. */
  readonly links: Location[] = [];

  /** Branching to `dispatchLabel` goes on at the location in the local `target`, in place of this region. */
  constructor(
    private readonly emitter: Emitter,
    private readonly edges: Edges,
    private readonly dispatchLabel: Label,
  ) {}

  emitNode({ instructions, location, straight, jump }: Node, scope: Scope): void {
    const { emitter } = this;
    const last = instructions.at(-1);
    for (const instruction of jump ? instructions.slice(0, -1) : instructions) {
      emitInstruction(emitter, instruction);
      emitter.probes?.logFallThrough(instruction);
    }
    emitter.instruction = last;
    if (jump) emitFetch(emitter, last!.location);
    if (jump && last!.condition === Condition.always) return this.emitJump(last!, jump, scope);
    if (jump) {
      pushCondition(emitter, last!.condition);
      emitter.divert(() => this.emitJump(last!, jump, scope));
      countSkipped(emitter, last!);
      emitter.probes?.logFallThrough(last!);
    }
    emitter.instruction = straight ? undefined : last;
    if (straight) this.go(straight, scope);
    else emitter.exit("system", last?.next ?? location);
    emitter.instruction = undefined;
  }

  private emitJump(instruction: Instruction, jump: Jump, scope: Scope): void {
    const { emitter } = this;
    emitExecuted(emitter, instruction);
    emitter.instruction = undefined;
    const known = this.locateDestination(instruction);
    emitRefillWaits(emitter, instruction, known);
    emitter.probes?.logJump(instruction, known);
    if (emitter.mayOverspend) {
      emitter.pushIsShortOf(emitter.marginCycles);
      emitter.divert(() => this.exitToDestination("jumped", instruction));
    }
    if (jump.observed) {
      emitter.flush();
      pushIsWatchedReturn(emitter.code, emitter.core.stateAddress, Local.target);
      emitter.divert(() => this.exitToDestination("watchedReturn", instruction));
    }
    const expected = jump.guesses.find(({ location }) => location === known);
    if (expected) return this.go(expected, scope);
    if (known === undefined) this.tryGuesses(jump.guesses, scope);

    if (jump.otherwise === "table") return this.exitToDestination("table", instruction);
    emitter.flush();
    emitter.settleCounter();
    if (jump.otherwise === "call") this.emitCall(known, jump.resume!, scope);
    else if (jump.otherwise === "return") emitter.code.get(Local.counter).get(Local.target).op(Op.return);
    else emitter.code.branch(this.dispatchLabel);
  }

  /** Turns the value in PC's local into a location, and returns that if it is a constant. */
  private locateDestination(instruction: Instruction): Location | undefined {
    const { code } = this.emitter;
    const { destination, pcValue } = instruction;
    const value = this.emitter.constant(PC);
    if (value !== undefined) {
      const location = destinationOf(instruction, value);
      if (location !== value) code.i32(location).set(Local.target);
      return location;
    }
    code.get(Local.target);
    // Bit 1 stays only if bit 0 is set.
    if (destination === "exchange") code.get(Local.target).with(Op.shl, 1).with(Op.or, ~2).op(Op.and);
    else if (destination === "offset") code.with(Op.shl, 1).with(Op.add, pcValue | 1);
    else if (destination === "thumb") code.with(Op.or, 1);
    else code.with(Op.and, ~3);
    code.set(Local.target);
    return undefined;
  }

  private tryGuesses(guesses: Target[], scope: Scope): void {
    const { emitter } = this;
    const { code } = emitter;
    const compare = (guess: Target): void => {
      code.get(Local.target).with(Op.eq, guess.location);
      emitter.divert(() => this.go(guess, scope));
    };
    if (guesses.length <= MAX_COMPARED_GUESSES) return guesses.forEach(compare);

    const shift = Math.clz32(guesses.length) - 1;
    const buckets = new Array<Target[] | undefined>(2 ** (32 - shift)).fill(undefined);
    for (const guess of guesses) (buckets[Math.imul(guess.location, GOLDEN_RATIO) >>> shift] ??= []).push(guess);
    const missed = code.block();
    code.switch(
      () => code.get(Local.target).with(Op.mul, GOLDEN_RATIO).with(Op.shrU, shift),
      buckets.map((bucket) => bucket && (() => (bucket.forEach(compare), code.branch(missed)))),
    );
    code.end();
  }

  private exitToDestination(reason: ExitReason, { next }: Instruction): void {
    const { emitter } = this;
    emitter.code.i32(0).get(Local.target).access(MemoryOp.store, emitter.stateAddress(Slot.next));
    emitter.exit(reason, next);
  }

  /** A callee that comes back elsewhere, as after longjmp or an exit, makes this region give way. */
  private emitCall(callee: Location | undefined, resume: Target, scope: Scope): void {
    const { emitter } = this;
    const { code } = emitter;
    code.get(Local.counter).get(Local.depth).with(Op.add, 1);
    if (callee === undefined) code.get(Local.target).call(Import.dispatch);
    else code.i32(callee).i32(this.link(callee)).callIndirect(TypeIndex.region);
    code.set(Local.target).set(Local.counter);
    code.get(Local.target).with(Op.ne, resume.location).branchIf(this.dispatchLabel);
    emitter.state = new State();
    this.go(resume, scope, { checksBudget: true });
  }

  private go({ location, node, cold }: Target, scope: Scope, options?: { checksBudget: boolean }): void {
    const { emitter } = this;
    if (node) return this.edges.go(scope, node, options);
    if (cold) return emitter.exit("cold", location);
    emitter.flush();
    emitter.settleCounter();
    emitter.code.get(Local.counter).get(Local.depth).i32(location);
    emitter.code.i32(this.link(location)).callIndirect(TypeIndex.region, { tail: true });
  }

  private link(location: Location): number {
    const index = this.links.indexOf(location);
    return index >= 0 ? index : this.links.push(location) - 1;
  }
}
