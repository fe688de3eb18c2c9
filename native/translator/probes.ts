/** The memory in which translated code counts and logs for an observer, and the way from there to the observer. */
import type { Core } from "../../iss/core.js";
import { Area } from "../../iss/memory/layout.js";
import { MAX_LOG_WORDS, type Observer, type Site, type Tally } from "../../iss/observer.js";

/** A list of what a path through a region adds to the tallies. Paths that part share the charges before. */
export interface Charge extends Readonly<Tally> {
  readonly tally: Tally;
  readonly earlier: Charge | undefined;
}

/** Words before the log. SP need not be logged while it is at most `stackBytes` above `stackLow`. */
export const ProbeWord = { logOffset: 0, stackLow: 1, stackBytes: 2, withheldCycles: 3, count: 4 } as const;

const COUNTER_BYTES = 8;

export function pay(charges: Charge | undefined, times: number): void {
  for (let charge = charges; charge !== undefined; charge = charge.earlier) {
    charge.tally.runs += times * charge.runs;
    charge.tally.cycles += times * charge.cycles;
  }
}

/** The cores of a processor share the log, which is emptied after each run, and divide the counters. */
export class Probes {
  readonly wordsAddress: number;
  readonly logAddress: number;
  private readonly words: Int32Array;
  private readonly log: Int32Array;
  private readonly counters: BigInt64Array;
  private counted: (Charge | undefined)[] = [];
  private sites: Site[] = [];
  private isHeard = false;

  constructor(
    private readonly core: Core,
    readonly observer: Observer,
  ) {
    const { memory, place } = core;
    const { buffer } = memory.wasm;
    this.wordsAddress = memory.privateBase + Area.probes;
    this.logAddress = this.wordsAddress + 4 * ProbeWord.count;
    this.words = new Int32Array(buffer, this.wordsAddress, ProbeWord.count);
    this.log = new Int32Array(buffer, this.logAddress, MAX_LOG_WORDS);
    const start = this.logAddress + 4 * MAX_LOG_WORDS;
    const count = Math.floor((memory.privateBase + Area.replay - start) / COUNTER_BYTES / place.count);
    this.counters = new BigInt64Array(buffer, start + COUNTER_BYTES * count * place.index, count);
  }

  /** Until then, the largest region has room. */
  get isHalfFull(): boolean {
    return Math.max(this.counted.length, this.sites.length) > this.counters.length / 2;
  }

  /** Returns the address of a 64-bit counter, each step of which costs `charges`. */
  addCounter(charges: Charge | undefined): number {
    return this.counters.byteOffset + COUNTER_BYTES * (this.counted.push(charges) - 1);
  }

  /** Returns the number by which the log knows it. */
  addSite(site: Site): number {
    return this.sites.push(site) - 1;
  }

  /** Brings the tallies up to date. */
  collect(): void {
    this.counted.forEach((charges, index) => pay(charges, Number(this.counters[index])));
    this.counters.fill(0n, 0, this.counted.length);
  }

  /** For when no region is left. */
  clear(): void {
    this.collect();
    [this.counted, this.sites] = [[], []];
  }

  beginRun(): void {
    const stack = this.observer.beginNative();
    this.isHeard = stack !== undefined;
    this.words[ProbeWord.stackLow] = stack?.address ?? 0;
    this.words[ProbeWord.stackBytes] = stack?.sizeBytes ?? -1;
    this.words[ProbeWord.withheldCycles] = 0;
  }

  /** Just before the budget is cut. The access that does so pays that much more, which is no time of its own. */
  withhold(cycles: number): void {
    this.drain();
    this.words[ProbeWord.withheldCycles] += cycles;
  }

  /** The core's state and counts must be up to date. */
  endRun(): void {
    this.drain();
    if (this.isHeard) this.observer.endNative();
  }

  private drain(): void {
    const end = this.words[ProbeWord.logOffset] >> 2;
    this.words[ProbeWord.logOffset] = 0;
    if (this.isHeard && end > 0) this.observer.noteEvents(this.log, end, this.sites, this.core.engineEndCycles);
  }
}
