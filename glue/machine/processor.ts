import { Heat, type Block } from "../../iss/blocks.js";
import type { Core } from "../../iss/core.js";
import { GuestFault, InstructionFault } from "../../iss/errors.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import { LR, type Instruction, type Location, type Trap } from "../../iss/instruction.js";
import { Interpreter } from "../../iss/interpreter/interpreter.js";
import { MAX_BUDGET_CYCLES } from "../../iss/interpreter/operation.js";
import { SystemFault } from "../../iss/m-profile/causes.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import { Translator } from "../../native/translator/translator.js";
import { CallTracker } from "../picks/call-tracker.js";
import type { Call, TrackedFunction } from "../picks/tracked.js";
import { Debts } from "./debts.js";
import { EquivalentCalls, ExitInCallback, JumpOutOfEquivalent } from "./equivalent-calls.js";
import { exceptionHostOf, type ProgramSystem } from "./exception-host.js";
import { PollSkipper } from "./polling/skipper.js";

/** What runs natively outside picked functions. */
export type Policy = "none" | "auto" | "all";

/**
 * Why the processor gave back control. `turn` is for the host's sake, `input` means that stdin has nothing yet, and
 * `later` that the next instruction has to wait for the kernel or the bus.
 */
export type Pause = "budget" | "turn" | "input" | "later" | "sleep" | "exit";

/** Serves a trap instruction, or returns undefined to leave it to the guest's own handler. */
export type TrapServer = (
  instruction: Instruction<Trap>,
) => "served" | "input" | "later" | "sleep" | "exit" | undefined;

export interface ProcessorOptions {
  serveTrap: TrapServer;
  abortsOnUnmapped: boolean;
  /** Whether the cycles of a call with estimated timing pass one by one, after it has run. */
  spendsInterruptibly?: boolean;
  /** Whether it may reach devices and caches while it is ahead of the kernel. */
  isDecoupled?: boolean;
  /** What a Cortex-M needs of its program. */
  system?: ProgramSystem;
  /** Only given by tests. */
  hotRuns?: number;
}

/** While time stands still, and between equivalents that cost little, the host still gets a turn this often. */
const TURN_CYCLES = 2 ** 22;
const TURN_EQUIVALENT_CALLS = 4096;
const LANDING_CYCLES = 200;

/** A core with both engines. It passes control between them, and to equivalents. */
export class Processor {
  readonly calls: CallTracker;
  readonly equivalents: EquivalentCalls;
  readonly translator: Translator;
  readonly debts: Debts;
  readonly polls: PollSkipper;
  /** Until then nothing else happens, so an instruction that starts before may do what others can see. */
  settledUntilCycles = Infinity;
  /** A run ends by these too: by the first while an interrupt could be taken, and always by the second. */
  unmaskedUntilCycles = Infinity;
  deviceEventCycles = Infinity;
  onInterrupt: ((line: InterruptLine | undefined) => void) | undefined = undefined;
  /** Is told when simulated time goes on after an estimated call. */
  onEstimateEnd: (() => void) | undefined = undefined;
  /** Is told of that call, which has taken until the core's `cycles`. */
  onEstimatedCall: ((call: Call) => void) | undefined = undefined;
  /** Above zero where a debugger cannot halt it: within an instruction, a replay or an equivalent. */
  unhaltableDepth = 0;
  private endCycles = 0;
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
    this.calls.freezesMeasuredCalls = options.spendsInterruptibly === true;
    this.debts = new Debts(core);
    this.equivalents = new EquivalentCalls(core, this.calls);
    this.translator = new Translator(
      core,
      (trap) => this.calls.startsWithLoop(this.functions.get(trap)!),
      options.hotRuns,
    );
    this.interpreter = new Interpreter(core);
    this.polls = new PollSkipper(core, {
      ownsBusUntilCycles: () => (options.isDecoupled ? Infinity : this.settledUntilCycles - 1),
      step: () => (this.interpretOneCycle(), this.pause === undefined),
      countNative: (instructions) => void (this.translator.instructions += instructions),
    });
    core.exceptions.attach?.(exceptionHostOf(this, options));
    this.configure(this.policy, this.functions);
  }

  /** Simulated time. It stands still inside a call whose cost is estimated. */
  get cycles(): number {
    return this.calls.frozenAtCycles ?? this.core.cycles;
  }

  get tracksFunctions(): boolean {
    return this.functions.size > 0;
  }

  get isSettled(): boolean {
    return this.core.cycles < this.settledUntilCycles || this.calls.frozenAtCycles !== undefined;
  }

  /** Until then, an engine need not come back here. */
  get undisturbedUntilCycles(): number {
    const { core } = this;
    if (core.exceptions.hasInterrupt) return core.cycles;
    const { isInterruptible, nextEventCycles, mayStoreUnasked } = core.exceptions;
    return Math.min(
      this.endCycles,
      this.deviceEventCycles,
      nextEventCycles,
      isInterruptible ? this.unmaskedUntilCycles : Infinity,
      mayStoreUnasked && !this.options.isDecoupled ? this.settledUntilCycles : Infinity,
    );
  }

  /** Whether an instruction that starts then may use the bus or a shared cache. */
  mayInteractAt(cycles: number): boolean {
    return (
      cycles < this.settledUntilCycles || this.options.isDecoupled === true || this.calls.frozenAtCycles !== undefined
    );
  }

  /** Shortens the run that is under way. No engine may be running. */
  endBy(cycles: number): void {
    this.endCycles = Math.min(this.endCycles, cycles);
  }

  /** Puts a trap at the entry of each of `functions`. */
  configure(policy: Policy, functions: ReadonlyMap<Location, TrackedFunction>): void {
    this.equivalents.abandonTrial();
    this.calls.closeAll();
    this.policy = policy;
    this.functions = functions;
    this.core.onException = functions.size > 0 ? () => this.calls.suspend() : undefined;
    this.translator.forgetCode();
    this.core.blocks.setTraps(new Set(functions.keys()));
    const translates = policy !== "none" || functions.size > 0;
    this.interpreter.onTableJump = translates
      ? (from, to) => this.translator.history.noteTableJump(from.end, to)
      : undefined;
  }

  /** Starts instructions while fewer than `budgetCycles` have passed. Skipped laps may go on to `skipsUntilCycles`. */
  run(budgetCycles: number, skipsUntilCycles = 0): Pause {
    const { core, calls } = this;
    this.endCycles = this.cycles + budgetCycles;
    const turnEndCycles = core.cycles + TURN_CYCLES;
    this.pause = undefined;
    try {
      while (this.pause === undefined) {
        if (calls.frozenAtCycles !== undefined) {
          if (core.cycles >= turnEndCycles) return "turn";
          this.step(turnEndCycles - core.cycles);
        } else if (core.exceptions.hasInterrupt && core.cycles < this.endCycles) {
          if (!this.mayInteractAt(core.cycles)) return "later";
          this.takeInterrupt();
        } else {
          const leftCycles = this.undisturbedUntilCycles - core.cycles;
          if (leftCycles <= 0) return "budget";
          if (this.debts.owedCycles > 0) this.debts.pay(leftCycles);
          else this.advance(Math.min(leftCycles, MAX_BUDGET_CYCLES), skipsUntilCycles);
        }
        if (calls.thawed !== undefined) this.deferEstimate(calls.thawed);
      }
    } catch (error) {
      if (!(error instanceof ExitInCallback)) throw error;
      this.pause = "exit";
    }
    if (this.pause === "exit") {
      calls.closeAll();
      this.core.observer?.noteExit();
    }
    return this.pause;
  }

  /** Goes on with the budget of the latest run. */
  resume(): Pause {
    return this.run(this.endCycles - this.cycles);
  }

  /** Completes the instruction that has waited for the bus. No interrupt can come before it. */
  finishInstruction(): Pause {
    this.pause = undefined;
    this.endCycles = this.core.cycles + 1;
    this.withoutHalts(() => this.interpretOneCycle());
    return "budget";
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
      this.withoutHalts(() => this.step(TURN_CYCLES));
      if (this.pause === "exit") throw new ExitInCallback();
      if (call.open) onTurn(this.pause ?? "turn");
    }
    this.pause = undefined;
    if (core.registers.location !== returnTo) throw new JumpOutOfEquivalent();
  }

  withoutHalts(run: () => void): void {
    this.unhaltableDepth++;
    try {
      run();
    } finally {
      this.unhaltableDepth--;
    }
  }

  /** Runs one engine, or looks for a polling loop if it is time to. */
  private advance(leftCycles: number, skipsUntilCycles: number): void {
    const { core, polls } = this;
    const budgetCycles = Math.min(leftCycles, core.observer?.unwatchedCycles || Infinity);
    if (core.cycles >= polls.nextLookCycles && this.policyNow() !== "none" && this.lookForPoll(skipsUntilCycles))
      return;
    const untilLookCycles = polls.nextLookCycles - core.cycles;
    this.step(budgetCycles, untilLookCycles > 0 && untilLookCycles < budgetCycles ? untilLookCycles | 0 : budgetCycles);
  }

  private lookForPoll(skipsUntilCycles: number): boolean {
    const { core, polls, endCycles } = this;
    const isLeading = this.settledUntilCycles === 0;
    this.endCycles = Math.max(endCycles, Math.min(skipsUntilCycles, isLeading ? Infinity : this.settledUntilCycles));
    const hasLooked = polls.look(
      Math.min(this.undisturbedUntilCycles - core.cycles, core.observer?.unwatchedCycles ?? Infinity),
    );
    this.endCycles = hasLooked ? Math.max(endCycles, polls.settlesByCycles) : endCycles;
    return hasLooked;
  }

  private interpretOneCycle(): void {
    try {
      this.interpret(this.core.nextBlock(), 1, "none");
    } catch (error) {
      this.abortOn(error);
    }
  }

  /** Runs one engine, until it hands over. It comes back after about `wishedCycles`, but need not land there. */
  private step(budgetCycles: number, wishedCycles = budgetCycles): void {
    const { core, calls } = this;
    try {
      const block = core.nextBlock();
      if (block.heat >= Heat.trap && this.enterFunction(block)) return;
      const policy = this.policyNow();
      const entry = policy !== "none" && this.translator.entryFor(block, policy === "all", budgetCycles);
      // A translation that is refused needs more than this budget, and so would the next one.
      if (!entry)
        return this.interpret(
          block,
          wishedCycles,
          block.heat >= Heat.translated && budgetCycles < LANDING_CYCLES ? "none" : policy,
        );

      const stop = this.translator.run(entry, Math.max(wishedCycles, entry.marginCycles));
      if (stop === "returned") calls.noteJump();
      if (stop === "needsInterpreter" && core.cycles < core.engineEndCycles) {
        this.interpret(core.nextBlock(), core.engineEndCycles - core.cycles, policy);
      }
    } catch (error) {
      this.abortOn(error);
    }
  }

  private abortOn(error: unknown): void {
    const aborts = error instanceof UnmappedAccess && error.fromCore && this.options.abortsOnUnmapped;
    if (!aborts && !(error instanceof InstructionFault || error instanceof SystemFault)) throw error;
    const { exceptions, cycles } = this.core;
    // A frame may lie in shared memory. The instruction has had no effect, and will fault again.
    if (exceptions.attach && !this.mayInteractAt(cycles)) this.pause = "later";
    else exceptions.takeFault(error);
  }

  private takeInterrupt(): void {
    const { core } = this;
    this.debts.park();
    if (!core.exceptions.attach) this.onInterrupt?.("irq");
    this.translator.noteInterruptAt(this.core.registers.location);
    core.exceptions.takeInterrupt();
    this.polls.noteInterrupt();
  }

  private deferEstimate(call: Call): void {
    const { callee, startCycles } = call;
    this.onEstimatedCall?.(call);
    this.calls.thawed = undefined;
    this.onEstimateEnd?.();
    if (this.options.spendsInterruptibly)
      this.debts.incur(callee!.symbol.address | Number(callee!.symbol.thumb), startCycles);
  }

  private policyNow(): Policy {
    // Translated code cannot keep a journal, nor announce each instruction.
    const { memory, observer, halter } = this.core;
    if (memory.journal !== undefined || observer?.unwatchedCycles === 0 || halter?.needsInterpreter) return "none";
    if (this.policy === "all" || this.calls.inTranslatedFunction) return "all";
    return this.equivalents.trial === undefined ? this.policy : "auto";
  }

  private interpret(block: Block, budgetCycles: number, policy: Policy): void {
    const { interpreter, core } = this;
    interpreter.handOverHeat = policy === "all" ? 0 : policy === "auto" ? this.translator.hotRuns : Heat.trap;
    const stop = interpreter.run(block, budgetCycles);
    if (stop === "yielded") return;
    if (stop === "returned") return this.calls.noteJump();
    const isTrap = typeof stop !== "string";
    const outcome = isTrap ? (this.options.serveTrap(stop) ?? core.exceptions.execute(stop)) : stop;
    if (outcome === "resumed") return void (this.tracksFunctions && this.calls.resume());
    if (outcome === "sleep" && this.calls.frozenAtCycles !== undefined) {
      throw new GuestFault(
        "a call with estimated timing waits for an interrupt",
        "leave that function to be translated",
      );
    }
    if (outcome !== "served" && outcome !== "done") this.pause = outcome === "stalled" ? "later" : outcome;
  }

  /** The software interrupt at a function's entry. Returns whether an equivalent has made the whole call. */
  private enterFunction(block: Block): boolean {
    const tracked = this.functions.get(block.location);
    // Any block can get this hot by running for long enough.
    block.heat = tracked ? Heat.trap : 0;
    if (!tracked) return false;
    this.core.observer?.settle();
    if (this.debts.resume()) return true;
    const { halter, cycles, instructions } = this.core;
    // Once the call has begun, it is too late to come back here.
    if (halter?.holds(block.instructions[0], cycles, instructions)) return Boolean((this.pause = "later"));
    // A call that runs in one shot may use shared memory and the host.
    if (tracked.isEstimated && !this.mayInteractAt(this.core.cycles)) return Boolean((this.pause = "later"));
    const done = this.equivalents.enter(tracked);
    // A callback of an equivalent that ran dry may have exited.
    if (this.pause === "exit") this.pause = undefined;
    if (done && --this.callsUntilTurn === 0) [this.callsUntilTurn, this.pause] = [TURN_EQUIVALENT_CALLS, "turn"];
    return done;
  }
}
