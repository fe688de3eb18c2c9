import { isMProfile } from "../../iss/architecture.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import type { AccessLog } from "../../kernel/hardware/cache/reorderer.js";
import { Edges, type Kernel } from "../../kernel/sldl/kernel.js";
import { checkChoice } from "../options.js";
import type { Sync } from "../sync/mode.js";
import type { Pause, Processor } from "./processor.js";
import { Speculation } from "./speculation.js";

/** A core that nothing can disturb still lets the others run this often. */
const RUN_AHEAD_CYCLES = 2 ** 16;

/** `drowsy` and `leaving` have executed the instruction that leads to `asleep` and `exited`, but its time has not passed. */
type State = "running" | "drowsy" | "asleep" | "onBus" | "answered" | "leaving" | "exited";

/** What a core needs of the process that runs it. */
export interface Surroundings {
  readonly kernel: Kernel;
  readonly sync: Sync;
  /** Skipping a polling loop takes the host no time, so it may overrun a slice as far as this. */
  readonly skipsUntilCycles: number;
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
  speculation: Speculation | undefined = undefined;
  /** By line. The two of a classic core count as "irq". */
  private readonly risesPs = new Map<InterruptLine | undefined, number>();
  private quantumStartCycles = 0;

  constructor(
    readonly name: string,
    readonly processor: Processor,
    clockHz: number,
    private readonly around: Surroundings,
  ) {
    this.edges = new Edges(around.kernel, clockHz);
    processor.onInterrupt = (line) => this.noteInterrupt(line);
    // The state of the NVIC cannot be undone.
    if (processor.core.memory.undoLog && !isMProfile(processor.core.cpu.architecture))
      this.speculation = new Speculation(processor);
  }

  get psUntilTurn(): number {
    const { state } = this;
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
    const { core } = this.processor;
    if (this.speculation?.rewindTo(this.edges.firstFrom(0))) this.around.wake();
    const isNumbered = typeof line === "number";
    if (asserted && (isNumbered || !core.exceptions.isSignalled))
      this.risesPs.set(isNumbered ? line : "irq", this.around.kernel.roundedNowPs);
    core.exceptions.setInterrupt(line, asserted);
    if (this.state !== "asleep" || !core.exceptions.isSignalled) return;
    this.sleepUntil(this.edges.firstFrom(0));
    this.state = "running";
    this.around.wake();
  }

  /** The kernel is at this core's time. Unless decoupled, it starts no instruction from `stopCycles` on. */
  takeTurn(stopCycles: number): Pause {
    const { processor, state } = this;
    if (state === "asleep") this.sleepUntil(this.ownEventCycles);
    if (state === "drowsy" || state === "asleep")
      this.state = processor.core.exceptions.isSignalled ? "running" : "asleep";
    if (state === "leaving") this.state = "exited";
    if (state === "answered") this.state = "running";
    if (this.state !== "running") return this.state === "exited" ? "exit" : "budget";
    const pause = state === "answered" ? processor.finishInstruction() : this.run(stopCycles);
    if (pause === "sleep") this.state = "drowsy";
    if (pause !== "exit") return pause;
    this.state = "leaving";
    return "budget";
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

  private get ownEventCycles(): number {
    return this.processor.core.exceptions.nextEventCycles;
  }

  private sleepUntil(cycles: number): void {
    const { core } = this.processor;
    const sleptCycles = Math.max(0, cycles - core.cycles);
    core.cycles += sleptCycles;
    this.idleCycles += sleptCycles;
  }

  private run(stopCycles: number): Pause {
    const { processor, around, speculation } = this;
    const { kind, quantum } = around.sync;
    const { cycles } = processor;
    if (kind === "exact") {
      speculation?.commit();
      this.planAhead();
      const endCycles = Math.min(
        stopCycles,
        around.psUntilOthers(this) === Infinity ? Infinity : cycles + RUN_AHEAD_CYCLES,
      );
      const pause = processor.run(endCycles - cycles, around.skipsUntilCycles);
      if (pause === "budget" && speculation)
        speculation.run(stopCycles, this.edges.firstFrom(around.kernel.psUntilNextActivity));
      return pause;
    }
    processor.settledUntilCycles = cycles + 1;
    if (!quantum) return processor.run(1);
    this.quantumStartCycles = cycles;
    quantum.begin(processor.core.exceptions.isSignalled);
    const pause = processor.run(this.cyclesIn(quantum.ps));
    if (pause === "budget") quantum.end();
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
