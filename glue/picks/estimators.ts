/** What a native call costs. */

export interface Estimator {
  /** As `--timing` takes it. */
  readonly mode: string;
  /** Until it is, the function's own code runs and its cycles count. */
  readonly ready: boolean;
  /** Is told the cycles of each such call. */
  learn(cycles: number): void;
  /** Is called once the module of equivalents counts what it executes. It may refuse the choice. */
  prepare?(): void;
  /** If it has this, each such call is a trial, in which the equivalent runs too. */
  sample?(cycles: number, calledBackCycles: number): void;
  /** `calledBackCycles` is what the target has executed during the call. */
  nextCycles(calledBackCycles: number): number;
}

/** Every call costs the mean of some that were measured. */
export class MeanEstimator implements Estimator {
  /** In cycles times `calls`. Carrying it over keeps the total exact although each call costs whole cycles. */
  private remainder = 0;

  constructor(
    readonly mode: string,
    private totalCycles: number,
    private calls: number,
    /** How many more calls it measures. */
    private wantedCalls = 0,
  ) {}

  get ready(): boolean {
    return this.wantedCalls === 0;
  }

  learn(cycles: number): void {
    if (this.ready) return;
    this.totalCycles += cycles;
    this.calls++;
    this.wantedCalls--;
  }

  nextCycles(): number {
    const owed = this.remainder + this.totalCycles;
    const cycles = Math.floor(owed / this.calls);
    this.remainder = owed - cycles * this.calls;
    return cycles;
  }
}
