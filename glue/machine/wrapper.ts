import { GuestFault } from "../../iss/errors.js";
import { interruptible, Kernel, type Behavior, type SldlEvent } from "../../kernel/sldl/kernel.js";
import type { Sync } from "../sync/mode.js";
import type { CoreWrapper, Surroundings } from "./core-wrapper.js";
import type { Pause } from "./processor.js";

/** No instruction on plain memory takes longer. A longer step is one wait also in lockstep. */
const MAX_INSTRUCTION_CYCLES = 32;

/** Why the simulation gave back control. `input` means that stdin has nothing yet. */
export type Halt = "limit" | "turn" | "input" | "debugger" | "end";

/**
 * The SLDL wrapper: a process that runs the core whose time has come, and then waits for the next one's. At any time
 * the devices go first, and then the cores in their order.
 */
export class Wrapper implements Surroundings {
  readonly kernel = new Kernel();
  readonly cores: CoreWrapper[] = [];
  /** The one that runs, or ran last. */
  current!: CoreWrapper;
  /** Is asked after a core has exited. */
  isOver: () => boolean = () => true;
  /** Is called before each turn, and may put cores' turns off. */
  beforeTurn: (() => void) | undefined = undefined;
  skipsUntilCycles = 0;
  /** A debugger has halted `current`, whose turn goes on before anything else happens. */
  isMidTurn = false;
  private readonly woken: SldlEvent[] = [this.kernel.event("a core's turn")];
  private waiting = false;
  private stopAtCycles = 0;
  private leadsUntilCycles = 0;
  private halt: Halt = "limit";

  constructor(readonly sync: Sync) {
    this.kernel.spawn("cores", this.behavior());
  }

  /** Simulated time, on the first core's clock. */
  get cycles(): number {
    const [first] = this.cores;
    return this.cores.length === 1 ? first.cycles : first.edges.firstFrom(0);
  }

  /** Runs the kernel up to the first instruction boundary at or after `cycles`. It may stop sooner. */
  runUntil(cycles: number, { skipsUntilCycles = 0, leadsUntilCycles = cycles } = {}): Halt {
    this.leadsUntilCycles = leadsUntilCycles;
    // With several cores, where a slice ends decides the order of their turns.
    this.skipsUntilCycles = this.cores.length === 1 ? skipsUntilCycles : 0;
    this.stopAtCycles = cycles;
    if (this.waiting) this.wake();
    this.kernel.run();
    return this.halt;
  }

  /** It takes effect when the caller next yields. */
  pause(halt: Halt): void {
    this.halt = halt;
    this.kernel.pause();
  }

  psUntilOthers(core: CoreWrapper): number {
    let ps = Infinity;
    for (const other of this.cores) if (other !== core) ps = Math.min(ps, other.psUntilTurn);
    return ps;
  }

  get psUntilLeadsEnd(): number {
    const { leadsUntilCycles } = this;
    return leadsUntilCycles === Infinity ? Infinity : this.cores[0].edges.psUntil(leadsUntilCycles);
  }

  wake(): void {
    if (this.waiting) this.woken[0].notify();
  }

  private *behavior(): Behavior {
    const { kernel, cores } = this;
    if (cores.length === 0) return;
    const [{ edges }] = cores;
    const lockstep = this.sync.kind === "lockstep";
    const cyclePs = Math.ceil(1e12 / edges.hz);
    for (;;) {
      if (kernel.psUntilNextActivity === 0) {
        yield 0;
        continue;
      }
      this.beforeTurn?.();
      let core = cores[0];
      let turnPs = core.psUntilTurn;
      for (let index = 1; index < cores.length; index++) {
        const ps = cores[index].psUntilTurn;
        if (ps >= turnPs) continue;
        core = cores[index];
        turnPs = ps;
      }
      const stopPs = edges.psUntil(this.stopAtCycles);
      if (turnPs === Infinity && kernel.psUntilNextActivity === Infinity) return this.endAsleep();
      // An instruction that the bus has answered is completed first, as it has begun before the limit.
      if (stopPs <= 0 && core.state !== "leaving" && core.state !== "answered") {
        this.pause("limit");
        yield 0;
      } else if (turnPs > 0) {
        const delayPs = stopPs > 0 ? Math.min(turnPs, stopPs) : turnPs;
        if (delayPs >= kernel.psUntilNextActivity) {
          yield* this.wait(lockstep && turnPs < Infinity ? Math.min(delayPs, cyclePs) : delayPs);
        } else if (lockstep && delayPs <= MAX_INSTRUCTION_CYCLES * cyclePs) {
          for (let leftPs = delayPs; leftPs > 0; leftPs -= cyclePs) yield Math.min(leftPs, cyclePs);
        } else {
          yield delayPs;
        }
      } else {
        this.current = core;
        const stopCycles = core === cores[0] ? this.stopAtCycles : core.edges.firstFrom(Math.max(1, stopPs));
        let pause = core.takeTurn(stopCycles);
        if (core.isHalted) pause = yield* this.sitOutHalts(core, stopCycles);
        // The kernel catches up with a skip before the slice ends.
        this.stopAtCycles = Math.max(this.stopAtCycles, Math.min(this.skipsUntilCycles, core.processor.cycles));
        if (pause === "exit" && this.isOver()) return this.pause("end");
        if (pause === "turn" || pause === "input") {
          this.pause(pause);
          yield 0;
        }
      }
    }
  }

  private *sitOutHalts(core: CoreWrapper, stopCycles: number): Behavior<Pause> {
    for (;;) {
      [this.halt, this.isMidTurn] = ["debugger", true];
      this.kernel.pauseInPlace();
      yield 0;
      this.isMidTurn = false;
      const pause = core.resumeTurn(stopCycles);
      if (!core.isHalted) return pause;
    }
  }

  /** A device may bring a core's turn forward. */
  private *wait(delayPs: number): Behavior {
    this.waiting = true;
    yield interruptible(delayPs, this.woken);
    this.waiting = false;
    this.woken[0].cancel();
  }

  /** A server that sleeps for ever is normal once its client has exited. */
  private endAsleep(): void {
    if (this.cores.some(({ state }) => state === "exited")) return this.pause("end");
    const waits = this.cores.map(({ name }) => `${name} waits for an interrupt`).join("; ");
    throw new GuestFault(
      `deadlock: ${waits}`,
      "no device has anything scheduled; check that a timer or another source is enabled",
    );
  }
}
