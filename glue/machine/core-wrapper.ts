import { isMProfile } from "../../iss/architecture.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import type { AccessLog } from "../../kernel/hardware/cache/reorderer.js";
import { Edges, type Kernel } from "../../kernel/sldl/kernel.js";
import { checkChoice } from "../options.js";
import type { Sync } from "../sync/mode.js";
import type { Lead } from "./lead.js";
import { MAX_STRETCH_CYCLES, OwnLead } from "./own-lead.js";
import type { Pause, Processor } from "./processor.js";

/** A core that can lead goes on in step for this long first, as one use of the bus is often followed by more. */
const IN_STEP_CYCLES = 2 ** 13;
const MAX_LEAD_CYCLES = 2 ** 22;

/** `drowsy` and `leaving` have executed the instruction that leads to `asleep` and `exited`, but its time has not passed. */
export type State = "running" | "drowsy" | "asleep" | "onBus" | "answered" | "leaving" | "exited";

/** What a core needs of the process that runs it. */
export interface Surroundings {
  readonly kernel: Kernel;
  readonly sync: Sync;
  /** Skipping a polling loop takes the host no time, so it may overrun a slice as far as this. */
  readonly skipsUntilCycles: number;
  /** A lead may overrun a slice, so that threads need not meet at its end. */
  readonly psUntilLeadsEnd: number;
  psUntilOthers(core: CoreWrapper): number;
  /** A core's turn has come nearer. */
  wake(): void;
}

/** Keeps one core in step with the kernel: it turns times into budgets, and stands for the core's pins. */
export class CoreWrapper {
  readonly edges: Edges;
  state: State = "running";
  idleCycles = 0;
  /** The latency is from the rise of the line to the start of the exception's entry. */
  readonly interrupts = { count: 0, rises: 0, totalLatencyPs: 0, maxLatencyPs: 0 };
  onInterrupt: ((cycles: number, timePs: number) => void) | undefined = undefined;
  onTransaction: (() => void) | undefined = undefined;
  /** Whether a device can write its memory, and whether another core can make a device interrupt it. */
  isExposedToMasters = false;
  isExposedToCores = false;
  accessLog: AccessLog | undefined = undefined;
  lead: Lead | undefined = undefined;
  /** For a core with counts that a report cannot take back to the moment at which the run ended. */
  keepsLeadsShort = false;
  protected ownLead: OwnLead | undefined = undefined;
  /** Changes of its lines that wait for the end of a lead. */
  private readonly lineChanges: [line: InterruptLine, asserted: boolean, timePs: number][] = [];
  /** By line. The two of a classic core count as "irq". */
  private readonly risesPs = new Map<InterruptLine | undefined, number>();
  private quantumStartCycles = 0;

  constructor(
    readonly name: string,
    readonly processor: Processor,
    clockHz: number,
    protected readonly around: Surroundings,
  ) {
    this.edges = new Edges(around.kernel, clockHz);
    processor.onInterrupt = (line) => this.noteInterrupt(line);
  }

  /** For a core that shares neither its memory nor a cache. */
  allowLeads(): void {
    this.lead = this.ownLead = new OwnLead(this.processor);
  }

  /** Of a call with an estimated cost that is under way. */
  get hiddenCycles(): number {
    return this.processor.calls.hiddenCycles;
  }

  /** A lead counts only as far as its next stop. */
  get counts(): { instructions: number; nativeInstructions: number } {
    const { ownLead, processor } = this;
    const { instructions, nativeInstructions } =
      ownLead && ownLead.kind !== "none"
        ? ownLead.nextStop
        : { instructions: processor.core.instructions, nativeInstructions: processor.translator.instructions };
    return { instructions, nativeInstructions };
  }

  get psUntilTurn(): number {
    const { state, lead } = this;
    if (lead !== undefined && lead.kind !== "none") return this.edges.psUntil(lead.nextStop.cycles);
    if (state === "running" || state === "drowsy" || state === "leaving")
      return this.edges.psUntil(this.processor.cycles);
    if (state === "asleep" && this.ownEventCycles < Infinity) return this.edges.psUntil(this.ownEventCycles);
    return state === "answered" ? 0 : Infinity;
  }

  /** Time goes on while it sleeps or waits for the bus. */
  get cycles(): number {
    const { cycles } = this.processor;
    return this.state === "asleep" || this.state === "onBus" ? Math.max(cycles, this.edges.now) : cycles;
  }

  /** By a debugger, in the middle of its turn. */
  get isHalted(): boolean {
    return this.processor.core.halter?.hasHalted === true;
  }

  /** Whether all that comes before an instruction that starts then has happened, as far as it ever will. */
  isOnTimeAt(cycles: number): boolean {
    const { processor, edges, around } = this;
    if (around.sync.quantum || processor.calls.frozenAtCycles !== undefined) return true;
    return processor.mayInteractAt(cycles) && edges.psUntil(cycles) <= 0;
  }

  /** A Cortex-M knows its own numbers. */
  checkLine(line: InterruptLine): void {
    if (!isMProfile(this.processor.core.cpu.architecture))
      checkChoice("the interrupt line", String(line), ["irq", "fiq"]);
  }

  connect(line: InterruptLine): void {
    this.checkLine(line);
    this.processor.core.exceptions.connect(line);
  }

  setInterrupt(line: InterruptLine, asserted: boolean): void {
    const { ownLead, around } = this;
    this.dropSpeculation();
    this.lineChanges.push([line, asserted, around.kernel.roundedNowPs]);
    if (ownLead?.isOpen) return;
    this.changeLines();
    this.wakeIfSignalled();
  }

  wakeIfSignalled(): void {
    if (this.state === "asleep" && this.processor.core.exceptions.isSignalled) this.wake();
  }

  /** Ends its sleep, if any. */
  wake(): void {
    if (this.state !== "asleep" && this.state !== "drowsy") return;
    this.sleepUntil(this.edges.firstFrom(0));
    this.state = "running";
    this.around.wake();
  }

  /** The kernel is at this core's time. Unless decoupled, it starts no instruction from `stopCycles` on. */
  takeTurn(stopCycles: number): Pause {
    return this.lead?.passStop() ? "budget" : this.takeRealTurn(stopCycles);
  }

  /** After a halt. Only a quantum has an end that matters. */
  resumeTurn(stopCycles: number): Pause {
    const { quantum } = this.around.sync;
    if (!quantum) return this.takeTurn(stopCycles);
    const pause = this.processor.resume();
    if (pause === "budget") quantum.end();
    return this.follow(pause);
  }

  /** Puts a speculative lead back to the present. */
  dropSpeculation(): void {
    if (this.ownLead?.kind !== "speculative") return;
    this.ownLead.cutAt(this.edges.firstFrom(0));
    this.around.wake();
  }

  /** Before the core's state is looked at, or changed from outside. */
  finishLead(): void {
    this.lead?.finish();
    this.changeLines();
  }

  protected takeRealTurn(stopCycles: number): Pause {
    const { processor, ownLead } = this;
    if (ownLead && ownLead.kind !== "none") {
      this.changeLines();
      if (ownLead.pause === "sleep") this.state = "drowsy";
      ownLead.end();
    }
    const { state } = this;
    if (state === "asleep") this.sleepUntil(this.ownEventCycles);
    if (state === "drowsy" || state === "asleep")
      this.state = processor.core.exceptions.isSignalled ? "running" : "asleep";
    if (state === "leaving") this.state = "exited";
    if (state === "answered") this.state = "running";
    if (this.state !== "running") return this.state === "exited" ? "exit" : "budget";
    return this.follow(state === "answered" ? processor.finishInstruction() : this.run(stopCycles));
  }

  /** Says how far the core can go on its own. The answer changes when it makes a device do something. */
  planAhead(): void {
    const { processor, edges, around } = this;
    const nextCycles = processor.cycles + 1;
    const deviceCycles = Math.max(nextCycles, edges.firstFrom(around.kernel.psUntilNextActivity));
    const settledCycles = Math.min(deviceCycles, Math.max(nextCycles, edges.firstFrom(around.psUntilOthers(this))));
    processor.settledUntilCycles = settledCycles;
    processor.unmaskedUntilCycles = this.isExposedToCores ? settledCycles : deviceCycles;
    processor.deviceEventCycles = this.isExposedToMasters ? deviceCycles : Infinity;
  }

  /** An annotation point of the adaptive quantum. */
  annotate(): void {
    const { quantum } = this.around.sync;
    quantum?.annotate();
    if (quantum) this.processor.endBy(this.quantumStartCycles + this.cyclesIn(quantum.ps));
  }

  protected get ownEventCycles(): number {
    return this.processor.core.exceptions.nextEventCycles;
  }

  private follow(pause: Pause): Pause {
    if (pause === "sleep") this.state = "drowsy";
    if (pause !== "exit") return pause;
    this.state = "leaving";
    return "budget";
  }

  private changeLines(): void {
    const { exceptions } = this.processor.core;
    for (const [line, asserted, timePs] of this.lineChanges.splice(0)) {
      const isNumbered = typeof line === "number";
      if (asserted && (isNumbered || !exceptions.isSignalled)) this.risesPs.set(isNumbered ? line : "irq", timePs);
      exceptions.setInterrupt(line, asserted);
    }
  }

  private sleepUntil(cycles: number): void {
    const { core } = this.processor;
    const sleptCycles = Math.max(0, cycles - core.cycles);
    core.cycles += sleptCycles;
    this.idleCycles += sleptCycles;
  }

  private run(stopCycles: number): Pause {
    const { processor, around } = this;
    const { kind, quantum } = around.sync;
    const { cycles } = processor;
    if (this.ownLead) return this.runAndLead(this.ownLead, stopCycles);
    if (kind === "exact") {
      this.planAhead();
      const aheadCycles = around.psUntilOthers(this) === Infinity ? Infinity : MAX_STRETCH_CYCLES;
      return processor.run(Math.min(stopCycles - cycles, aheadCycles), around.skipsUntilCycles);
    }
    processor.settledUntilCycles = cycles + 1;
    if (!quantum) return processor.run(1);
    this.quantumStartCycles = cycles;
    quantum.begin(processor.core.exceptions.isSignalled);
    const pause = processor.run(this.cyclesIn(quantum.ps));
    if (pause === "budget") quantum.end();
    return pause;
  }

  private runAndLead(lead: OwnLead, stopCycles: number): Pause {
    const { processor, around } = this;
    lead.speculation?.commit();
    this.planAhead();
    const pause = processor.run(Math.min(stopCycles - processor.cycles, IN_STEP_CYCLES), stopCycles);
    if (pause !== "budget") return pause;
    const endCycles = Math.min(
      processor.cycles + (this.keepsLeadsShort ? MAX_STRETCH_CYCLES : MAX_LEAD_CYCLES),
      this.edges.firstFrom(Math.max(0, around.psUntilLeadsEnd)),
    );
    const deviceCycles = this.edges.firstFrom(around.kernel.psUntilNextActivity);
    lead.begin(endCycles, deviceCycles, around.psUntilOthers(this) < Infinity);
    return pause;
  }

  private cyclesIn(ps: number): number {
    return Math.ceil((ps * this.edges.hz) / 1e12);
  }

  private noteInterrupt(line: InterruptLine | undefined): void {
    const { interrupts } = this;
    const { cycles } = this.processor;
    const timePs = this.around.kernel.roundedNowPs + this.edges.psUntil(cycles);
    interrupts.count++;
    this.onInterrupt?.(cycles, timePs);
    const risePs = this.risesPs.get(line);
    if (risePs === undefined) return;
    interrupts.rises++;
    interrupts.totalLatencyPs += timePs - risePs;
    interrupts.maxLatencyPs = Math.max(interrupts.maxLatencyPs, timePs - risePs);
    this.risesPs.delete(line);
  }
}
