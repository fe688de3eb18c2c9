import { Heat, type Block } from "../../iss/blocks.js";
import type { Core } from "../../iss/core.js";
import { LR, type Instruction, type Location, type Trap } from "../../iss/instruction.js";
import { Interpreter } from "../../iss/interpreter/interpreter.js";
import { MAX_BUDGET_CYCLES } from "../../iss/interpreter/operation.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import { Translator } from "../../native/translator/translator.js";
import { CallTracker, type TrackedFunction } from "../picks/call-tracker.js";
import { EquivalentCalls, ExitInCallback, JumpOutOfEquivalent } from "./equivalent-calls.js";

/** What runs natively outside picked functions. */
export type Policy = "none" | "auto" | "all";

/** Why the processor gave back control. `turn` is for the host's sake, and `input` means that stdin has nothing yet. */
export type Pause = "budget" | "turn" | "input" | "exit";

/** Serves a trap instruction, or returns undefined to leave it to the guest's own handler. */
export type TrapServer = (instruction: Instruction<Trap>) => "served" | "input" | "exit" | undefined;

export interface ProcessorOptions {
  serveTrap: TrapServer;
  abortsOnUnmapped: boolean;
  /** Only given by tests. */
  hotRuns?: number;
}

/** While time stands still, and between equivalents that cost little, the host still gets a turn this often. */
const TURN_CYCLES = 2 ** 22;
const TURN_EQUIVALENT_CALLS = 4096;

/** A core with both engines. It passes control between them, and to equivalents. */
export class Processor {
  readonly calls: CallTracker;
  readonly equivalents: EquivalentCalls;
  readonly translator: Translator;
  private readonly interpreter: Interpreter;
  private policy: Policy = "auto";
  private functions: ReadonlyMap<Location, TrackedFunction> = new Map();
  private callsUntilTurn = TURN_EQUIVALENT_CALLS;
  private pause: Pause | undefined;

  constructor(
    readonly core: Core,
    private readonly options: ProcessorOptions,
  ) {
    this.calls = new CallTracker(core);
    this.equivalents = new EquivalentCalls(core, this.calls);
    this.translator = new Translator(
      core,
      (trap) => this.calls.startsWithLoop(this.functions.get(trap)!),
      options.hotRuns,
    );
    this.interpreter = new Interpreter(core);
    this.configure(this.policy, this.functions);
  }

  /** Simulated time. It stands still inside a call whose cost is estimated. */
  get cycles(): number {
    return this.calls.frozenAtCycles ?? this.core.cycles;
  }

  /** Puts a trap at the entry of each of `functions`. */
  configure(policy: Policy, functions: ReadonlyMap<Location, TrackedFunction>): void {
    this.equivalents.abandonTrial();
    this.calls.closeAll();
    this.policy = policy;
    this.functions = functions;
    this.translator.forgetCode();
    this.core.blocks.setTraps(new Set(functions.keys()));
    const translates = policy !== "none" || functions.size > 0;
    this.interpreter.onTableJump = translates
      ? (from, to) => this.translator.history.noteTableJump(from.end, to)
      : undefined;
  }

  /** Starts instructions while fewer than `budgetCycles` have passed. */
  run(budgetCycles: number): Pause {
    const { core, calls } = this;
    const endCycles = this.cycles + budgetCycles;
    const turnEndCycles = core.cycles + TURN_CYCLES;
    this.pause = undefined;
    try {
      while (this.pause === undefined) {
        const frozen = calls.frozenAtCycles !== undefined;
        const leftCycles = (frozen ? turnEndCycles : endCycles) - core.cycles;
        if (leftCycles <= 0) return frozen ? "turn" : "budget";
        this.step(Math.min(leftCycles, MAX_BUDGET_CYCLES));
      }
    } catch (error) {
      if (!(error instanceof ExitInCallback)) throw error;
      this.pause = "exit";
    }
    if (this.pause === "exit") calls.closeAll();
    return this.pause;
  }

  /**
   * Runs a function of the target for an equivalent, whose arguments are in place, and comes back when it returns.
   * `onTurn` is called now and then, and whenever the guest waits for input.
   */
  runCallback(target: Location, onTurn: (pause: Pause) => void): void {
    const { core, calls } = this;
    // The guest cannot run code there. Thumb code may return with POP, which stays in Thumb state.
    const returnTo = core.memory.privateBase | (target & 1);
    core.words[LR] = returnTo;
    core.registers.location = target;
    core.memory.code.checkGeneratedCode();
    const call = calls.openCallback();
    while (call.open) {
      this.pause = undefined;
      this.step(TURN_CYCLES);
      if (this.pause === "exit") throw new ExitInCallback();
      if (call.open) onTurn(this.pause ?? "turn");
    }
    this.pause = undefined;
    if (core.registers.location !== returnTo) throw new JumpOutOfEquivalent();
  }

  /** Runs one engine, until it hands over. */
  private step(budgetCycles: number): void {
    const { core, calls } = this;
    if (calls.frozenAtCycles === undefined && core.takeInterrupt()) return;
    try {
      const block = core.blocks.at(core.registers.location);
      if (block.heat >= Heat.trap && this.enterFunction(block)) return;
      const policy = this.policyNow();
      const entry = policy !== "none" && this.translator.entryFor(block, policy === "all", budgetCycles);
      if (!entry) return this.interpret(block, budgetCycles, policy);

      const endCycles = core.cycles + budgetCycles;
      const stop = this.translator.run(entry, budgetCycles);
      if (stop === "returned") calls.noteJump();
      if (stop === "needsInterpreter" && core.cycles < endCycles) {
        this.interpret(core.blocks.at(core.registers.location), endCycles - core.cycles, policy);
      }
    } catch (error) {
      if (!(error instanceof UnmappedAccess && error.fromCore && this.options.abortsOnUnmapped)) throw error;
      core.takeAbort(error);
    }
  }

  private policyNow(): Policy {
    // Translated code cannot keep a journal.
    if (this.core.memory.journal !== undefined) return "none";
    if (this.policy === "all" || this.calls.inTranslatedFunction) return "all";
    return this.equivalents.trial === undefined ? this.policy : "auto";
  }

  private interpret(block: Block, budgetCycles: number, policy: Policy): void {
    const { interpreter, core } = this;
    interpreter.handOverHeat = policy === "all" ? 0 : policy === "auto" ? this.translator.hotRuns : Heat.trap;
    const stop = interpreter.run(block, budgetCycles);
    if (stop === "yielded") return;
    if (stop === "returned") return this.calls.noteJump();
    const outcome = this.options.serveTrap(stop);
    if (outcome === undefined) core.takeTrap(stop);
    else if (outcome !== "served") this.pause = outcome;
  }

  /** The software interrupt at a function's entry. Returns whether an equivalent has made the whole call. */
  private enterFunction(block: Block): boolean {
    const tracked = this.functions.get(block.location);
    // Any block can get this hot by running for long enough.
    block.heat = tracked ? Heat.trap : 0;
    if (!tracked) return false;
    const done = this.equivalents.enter(tracked);
    // A callback of an equivalent that ran dry may have exited.
    if (this.pause === "exit") this.pause = undefined;
    if (done && --this.callsUntilTurn === 0) [this.callsUntilTurn, this.pause] = [TURN_EQUIVALENT_CALLS, "turn"];
    return done;
  }
}
