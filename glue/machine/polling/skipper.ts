/** Decides when to look for a polling loop, times its laps and skips them. No decision here can change a result. */
import type { Core } from "../../../iss/core.js";
import { Slot } from "../../../iss/memory/layout.js";
import { Loop, type Proof } from "./proof.js";

/** The time between looks doubles while they gain little. */
const MIN_INTERVAL_CYCLES = 256;
const MAX_INTERVAL_CYCLES = 2 ** 24;
const FIRST_LOOK_CYCLES = 2048;
const MIN_SPAN_CYCLES = 256;
const MAX_SPAN_CYCLES = 2 ** 30;
/** Beyond this an endless loop is executed, so that it cannot get to counts that a double rounds. */
const LAST_LOOK_CYCLES = 2 ** 48;
/** In host time, counted in translated instructions. */
const LOOK_COST = 20_000;
const DEVICE_READ_COST = 200;
/** The core's and the bus's clock must come back to the same phase within so many laps. */
const MAX_TIMED_LAPS = 32;

export interface PollingHost {
  /** Nothing else happens on the platform before then. */
  ownsBusUntilCycles(): number;
  /** Interprets for one cycle. Returns whether the core can go on. */
  step(): boolean;
  countNative(instructions: number): void;
}

/** A stretch of whole laps that takes the same time whenever it is repeated. */
interface Period {
  laps: number;
  cycles: number;
  filterHits: number;
}

export class PollSkipper {
  /** An engine should come back by then. */
  nextLookCycles = process.env.TANDEM_EXECUTE_POLLS === "1" ? Infinity : FIRST_LOOK_CYCLES;
  /** After a look, the core must run on until then before anyone sees it. */
  settlesByCycles = 0;
  private intervalCycles = MIN_INTERVAL_CYCLES;

  constructor(
    private readonly core: Core,
    private readonly host: PollingHost,
  ) {}

  /** For a sign that the core is polling. */
  lookSoon(): void {
    if (this.nextLookCycles < Infinity) this.nextLookCycles = 0;
  }

  /** A handler is no place to look. */
  noteInterrupt(): void {
    this.nextLookCycles = Math.max(this.nextLookCycles, this.core.cycles + MIN_INTERVAL_CYCLES);
  }

  /** Returns whether it has looked, which may have moved the core on by up to `budgetCycles`. */
  look(budgetCycles: number): boolean {
    const { core } = this;
    if (budgetCycles < MIN_SPAN_CYCLES || core.cycles > LAST_LOOK_CYCLES) return false;
    this.settlesByCycles = 0;
    if (core.words[Slot.itState] !== 0) {
      this.nextLookCycles = core.cycles + 1;
      return false;
    }
    const loop = Loop.around(core);
    const proof = loop && this.longestProof(loop, core.cycles + Math.min(budgetCycles, MAX_SPAN_CYCLES));
    const laps = proof ? this.skip(loop, proof) : 0;
    const hasPaid = proof && laps * (proof.lap.instructions + DEVICE_READ_COST * proof.lap.deviceReads) >= LOOK_COST;
    this.intervalCycles = hasPaid ? MIN_INTERVAL_CYCLES : Math.min(2 * this.intervalCycles, MAX_INTERVAL_CYCLES);
    // What is left of the budget is for the laps that settle the state.
    this.nextLookCycles = hasPaid ? proof.untilCycles : core.cycles + this.intervalCycles;
    return true;
  }

  private longestProof(loop: Loop, endCycles: number): Proof | undefined {
    const { cycles } = this.core;
    if (loop.firstLap.busReads.length > 0) endCycles = Math.min(endCycles, this.host.ownsBusUntilCycles());
    if (endCycles - cycles < MIN_SPAN_CYCLES) return undefined;
    const whole = loop.prove(endCycles);
    let best = whole ?? loop.prove(cycles + MIN_SPAN_CYCLES);
    while (best && endCycles - best.untilCycles > MIN_SPAN_CYCLES / 4) {
      const middleCycles = Math.floor((best.untilCycles + endCycles) / 2);
      const proof = loop.prove(middleCycles);
      if (proof) best = proof;
      else endCycles = middleCycles;
    }
    return best;
  }

  /** Returns the number of laps. It leaves time for those that settle the state, before anyone can see it. */
  private skip(loop: Loop, proof: Proof): number {
    const { core, host } = this;
    const { lap, untilCycles, maxLaps, settlingLaps } = proof;
    const startInstructions = core.instructions;
    const period = this.timePeriod(proof);
    if (!period) return 0;
    const lapsLeft = maxLaps - (core.instructions - startInstructions) / lap.instructions;
    const periodsLeft = Math.min((untilCycles - 1 - core.cycles) / period.cycles, lapsLeft / period.laps);
    const settlingPeriods = Math.ceil(settlingLaps / period.laps);
    // An observer is shown one more period.
    const periods = Math.floor(periodsLeft) - settlingPeriods - Number(core.observer !== undefined);
    if (periods <= 0 || core.observer?.repeat(() => this.runPeriod(proof, period), periods) === false) return 0;
    const laps = periods * period.laps;
    core.cycles += periods * period.cycles;
    // A lap's last instruction may take no time.
    this.settlesByCycles = core.cycles + settlingPeriods * period.cycles + 1;
    core.instructions += laps * lap.instructions;
    host.countNative(laps * lap.instructions);
    if (core.dataFilter) core.dataFilter.hits[0] += periods * period.filterHits;
    for (const { address, widthBytes } of lap.busReads) core.system!.polling!.countReads(address, widthBytes, laps);
    loop.countLaps(laps);
    return laps;
  }

  /** Runs laps for real, until one starts in the same phase of the bus's clock as an earlier one. */
  private timePeriod(proof: Proof): Period | undefined {
    const { core } = this;
    const polling = core.system?.polling;
    const phaseCycles = proof.lap.busReads.length > 0 ? polling!.phaseCycles : 1;
    let starts: Period[] = [];
    for (let laps = 0; laps <= MAX_TIMED_LAPS; laps++) {
      const now = { laps, cycles: core.cycles, filterHits: core.dataFilter?.hits[0] ?? 0 };
      const then = starts.find(({ cycles }) => (now.cycles - cycles) % phaseCycles === 0);
      if (then)
        return {
          laps: laps - then.laps,
          cycles: now.cycles - then.cycles,
          filterHits: now.filterHits - then.filterHits,
        };
      starts.push(now);
      const lookUps = polling?.cacheLookUps();
      if (!this.runLap(proof)) return undefined;
      // Such a lap may have changed a cache.
      if (polling?.cacheLookUps() !== lookUps) starts = [];
    }
    return undefined;
  }

  private runPeriod(proof: Proof, { laps, cycles }: Period): boolean {
    const endCycles = this.core.cycles + cycles;
    for (let lap = 0; lap < laps; lap++) if (!this.runLap(proof)) return false;
    return this.core.cycles === endCycles;
  }

  private runLap({ lap, untilCycles }: Proof): boolean {
    const { core } = this;
    const [head, endInstructions] = [core.registers.location, core.instructions + lap.instructions];
    while (core.instructions < endInstructions) if (core.cycles >= untilCycles || !this.host.step()) return false;
    return core.instructions === endInstructions && core.registers.location === head;
  }
}
