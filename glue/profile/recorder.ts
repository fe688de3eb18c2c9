/** Observes one core, and shares each of its cycles out to an instruction and to a path of the call tree. */
import { isMProfile } from "../../iss/architecture.js";
import { NOWHERE, type Core } from "../../iss/core.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import { isExceptionReturn, LR, SP, type Instruction, type Location } from "../../iss/instruction.js";
import type { Observer, Span } from "../../iss/observer.js";
import type { Edge, Path } from "./call-paths.js";
import { CallStack } from "./call-stack.js";
import { Move } from "./replay-loop.js";
import { Replay, type JumpFollower } from "./replay.js";
import { JumpKind, Sites, type Routine, type Site, type Tally } from "./sites.js";

/** Wants to be told of single instructions, which are then interpreted. */
export interface InstructionWatch {
  /** It watches those that start from the first of these times on and before the second, ... */
  readonly fromCycles: number;
  readonly untilCycles: number;
  /** ... and of them only the ones that this takes, if there is one. */
  readonly takes: ((routine: Routine) => boolean) | undefined;
  /** Once it has ended. `cycles` includes the time that it has waited or slept. */
  onInstruction(site: Site, startCycles: number, cycles: number): void;
}

interface Payment {
  tally: Tally;
  path: Path;
  runs: number;
  cycles: number;
}

function moveOf(site: Site, location: Location, target: Tally, links: boolean): Move {
  if (location === site.next) return Move.goOn;
  const staysInside = target.routine === site.tally.routine;
  if (links && (!staysInside || (target.isEntry && site.mayLink))) return Move.call;
  return site.jump === JumpKind.direct || (site.jump === JumpKind.table && staysInside) ? Move.goOn : Move.landing;
}

export class Recorder implements Observer, JumpFollower {
  readonly sites: Sites;
  readonly calls = new CallStack();
  readonly replay: Replay;
  /** Set before the core first runs. */
  watch: InstructionWatch | undefined = undefined;
  onNativeRun: ((fromCycles: number, untilCycles: number) => void) | undefined = undefined;
  /** All is settled up to these. */
  private cycles = 0;
  private instructions = 0;
  private location: Location = NOWHERE;
  private stackPointer = -1;
  /** The instruction that has begun since. */
  private running: Site | undefined = undefined;
  /** Gets the time that passes next. */
  private payer: Tally;
  /** From a Cortex-M's jump to EXC_RETURN until it runs code again. That jump pays for the return. */
  private isLeavingHandler = false;
  private isPushingFrame = false;
  /** Until the core is made to go on. */
  private hasExited = false;
  private journal: Payment[] | undefined = undefined;
  private readonly hasReturnCodes: boolean;

  /** Nothing is recorded while `time` stands still, inside a call whose cost is estimated. */
  constructor(
    private readonly core: Core,
    symbols: SymbolTable,
    private readonly time: { readonly frozenAtCycles: number | undefined },
  ) {
    this.sites = new Sites(core, symbols);
    this.replay = new Replay(core, this);
    this.payer = this.sites.tallyAt(core.registers.location);
    this.hasReturnCodes = isMProfile(core.cpu.architecture);
  }

  get unwatchedCycles(): number {
    const { watch, core } = this;
    if (watch === undefined || watch.takes !== undefined || core.cycles >= watch.untilCycles) return Infinity;
    return Math.max(0, watch.fromCycles - core.cycles);
  }

  get isSelective(): boolean {
    return this.watch?.takes !== undefined;
  }

  watches({ location }: Instruction): boolean {
    return this.watch?.takes?.(this.sites.tallyAt(location).routine) === true;
  }

  siteOf(instruction: Instruction): Site {
    return this.sites.of(instruction);
  }

  quietTargets(site: Site): Span {
    return this.sites.quietTargets(site);
  }

  begin(site: Site, cycles: number, instructions: number): void {
    if (this.time.frozenAtCycles !== undefined) return;
    this.hasExited = false;
    this.settleAt(site.instruction.location, cycles, instructions);
    if (this.isLeavingHandler) return;
    this.running = site;
    this.payer = site.tally;
  }

  settle(): void {
    const { core, calls } = this;
    if (this.time.frozenAtCycles !== undefined) return;
    this.settleAt(this.hasExited ? this.location : core.registers.location, core.cycles, core.instructions);
    if (this.payer.routine !== calls.path.routine) this.payer = this.sites.tallyAt(this.location);
  }

  interrupt(): void {
    if (this.time.frozenAtCycles !== undefined) return;
    this.hasExited = false;
    this.settle();
    this.calls.interrupt(this.location, this.stackPointer);
    this.isPushingFrame = true;
  }

  enterHandler(): void {
    if (this.time.frozenAtCycles !== undefined) return;
    this.isPushingFrame = this.isLeavingHandler = false;
    this.followStack(false);
    this.payer = this.sites.tallyAt((this.location = this.core.registers.location));
    this.calls.enterHandler(this.payer, this.cycles);
  }

  noteExit(): void {
    this.hasExited = true;
  }

  beginNative(): Span | undefined {
    if (this.time.frozenAtCycles !== undefined) return undefined;
    this.hasExited = false;
    this.settle();
    const { low, top } = this.calls.stacks.current;
    return { address: low, sizeBytes: top - low };
  }

  noteEvents(log: Int32Array, end: number, sites: readonly Site[], endCycles: number): void {
    this.replay.run(log, end, sites, endCycles);
  }

  /** `cycles` is the time after the jump. It `links` if LR holds the address that follows it. */
  noteJump(site: Site, cycles: number, location: Location, stackPointer: number, links: boolean): void {
    const { calls } = this;
    if (this.hasReturnCodes && isExceptionReturn(location)) {
      this.isLeavingHandler = true;
      this.payer = site.tally;
      return;
    }
    const target = this.targetOf(site, location);
    const move = moveOf(site, location, target, links);
    if (move === Move.call) calls.call(site, target, cycles, stackPointer);
    else if (move === Move.goOn) calls.goOn(target, cycles);
    else calls.land(location, target, cycles, stackPointer, site.jump === JumpKind.exceptionReturn);
  }

  repeatableMoveOf(site: Site, location: Location, links: boolean): Move {
    if (site.jump === JumpKind.exceptionReturn || (this.hasReturnCodes && isExceptionReturn(location)))
      return Move.unusual;
    const move = moveOf(site, location, this.targetOf(site, location), links);
    const comesBackHere = !site.endsFunction && this.calls.path.routine === site.tally.routine;
    return move === Move.call && !comesBackHere ? Move.unusual : move;
  }

  targetOf(site: Site, location: Location): Tally {
    if (site.lastTarget !== location) site.lastTargetTally = this.sites.tallyAt((site.lastTarget = location));
    return site.lastTargetTally;
  }

  endNative(): void {
    const { core } = this;
    this.onNativeRun?.(this.cycles, core.cycles);
    this.cycles = core.cycles;
    this.instructions = core.instructions;
    this.location = core.registers.location;
    this.stackPointer = core.words[SP] >>> 0;
    if (this.isLeavingHandler) return;
    this.payer = this.sites.tallyAt(this.location);
    // Translated code may have left just as it ran into the next function.
    this.calls.goOn(this.payer, this.cycles);
  }

  repeat(interpret: () => boolean, times: number): boolean {
    const { calls } = this;
    this.settle();
    const [startCycles, startInstructions, startPath] = [this.cycles, this.instructions, calls.path];
    const payments: Payment[] = (this.journal = []);
    const edges: Edge[] = (calls.journal = []);
    try {
      if (!interpret()) return false;
      this.settle();
    } finally {
      this.journal = calls.journal = undefined;
    }
    const isTraced = ({ tally, path }: Payment): boolean =>
      (calls.isFollowed && path !== startPath) || this.watch?.takes?.(tally.routine) === true;
    if (calls.path !== startPath || payments.some(isTraced)) return false;
    for (const { tally, path, runs, cycles } of payments) {
      tally.runs += times * runs;
      tally.cycles += times * cycles;
      path.selfCycles += times * cycles;
    }
    for (const edge of edges) edge.calls += times;
    const skippedCycles = times * (this.cycles - startCycles);
    calls.skip(skippedCycles);
    this.cycles += skippedCycles;
    this.instructions += times * (this.instructions - startInstructions);
    return true;
  }

  /** Works out what has happened since all was last settled: at most one instruction, and time that has passed. */
  private settleAt(location: Location, cycles: number, instructions: number): void {
    const { payer, calls } = this;
    const ended = instructions === this.instructions ? undefined : this.running;
    const spentCycles = cycles - this.cycles;
    payer.cycles += spentCycles;
    if (ended !== undefined) payer.runs++;
    this.journal?.push({ tally: payer, path: calls.path, runs: Number(ended !== undefined), cycles: spentCycles });
    if (ended !== undefined && this.watch !== undefined) this.tell(this.watch, ended, spentCycles);
    this.cycles = cycles;
    this.instructions = instructions;
    this.running = undefined;
    this.followStack(ended !== undefined ? ended.keepsStack : this.isPushingFrame);
    if (ended !== undefined && location === ended.next) {
      if (ended.endsFunction) this.noteJump(ended, cycles, location, this.stackPointer, false);
    } else if (ended !== undefined && ended.jump !== JumpKind.none) {
      const links = ended.jump !== JumpKind.exceptionReturn && (this.core.words[LR] ^ ended.next) >>> 1 === 0;
      this.noteJump(ended, cycles, location, this.stackPointer, links);
    } else if (location !== this.location) {
      calls.land(location, this.sites.tallyAt(location), cycles, this.stackPointer, this.isLeavingHandler);
      this.isLeavingHandler = false;
    }
    this.location = location;
  }

  private followStack(keepsStack: boolean): void {
    const stackPointer = this.core.words[SP] >>> 0;
    if (stackPointer !== this.stackPointer) this.calls.moveStack((this.stackPointer = stackPointer), keepsStack);
  }

  private tell(watch: InstructionWatch, site: Site, spentCycles: number): void {
    const isInRange = this.cycles >= watch.fromCycles && this.cycles < watch.untilCycles;
    if (isInRange && watch.takes?.(site.tally.routine) !== false) watch.onInstruction(site, this.cycles, spentCycles);
  }
}
