import type { Feature } from "../../../native/instrument/instrument.js";

/** Gathers the counters that one equivalent can raise. */
export class Meter {
  readonly features: Feature[];
  /** One for each feature. Whoever uses them clears them. */
  readonly counts: Float64Array;
  /** The counters' 32-bit halves. */
  private readonly halves: Uint32Array;
  private readonly lowHalves: Int32Array;

  constructor(memory: WebAssembly.Memory, countersAddress: number, counters: number[], allFeatures: Feature[]) {
    this.features = counters.map((counter) => allFeatures[counter]);
    this.counts = new Float64Array(counters.length);
    this.halves = new Uint32Array(memory.buffer, countersAddress, 2 * allFeatures.length);
    this.lowHalves = Int32Array.from(counters, (counter) => 2 * counter);
  }

  /** Moves the counters' values into `counts`. */
  collect(): void {
    const { halves, lowHalves, counts } = this;
    for (let index = 0; index < lowHalves.length; index++) {
      const low = lowHalves[index];
      counts[index] += halves[low] + halves[low + 1] * 2 ** 32;
      halves[low] = halves[low + 1] = 0;
    }
  }
}
