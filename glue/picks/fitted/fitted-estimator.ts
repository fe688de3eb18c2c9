import type { Equivalent } from "../equivalent.js";
import type { Estimator } from "../estimators.js";
import { dot, Regression, type Sample } from "./regression.js";

/** One sample cannot tell a first call's set-up from the work of every call. */
const MIN_SAMPLES = 2;
/** The fit's time grows with their square. Beyond this, every second one is dropped. */
const MAX_SAMPLES = 320;
/** It samples while the standard error of the function's total is above this share of it. */
const TARGET_ERROR = 0.0005;
/** It looks at that error whenever the calls have grown by about this share, so a poor fit samples ever more rarely. */
const CHECK_GROWTH = 1 / 16;
/** It also samples when the calls have grown by this factor, to notice what the counts do not show. */
const AUDIT_GROWTH = 4;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/**
 * Prices an equivalent's call by what it has executed, plus the exact cycles of its calls back into the target.
 * Sampled calls also run the function's own code, and cost what that takes.
 */
export class FittedEstimator implements Estimator {
  ready: boolean;
  sampledCalls = 0;
  private model!: Model;
  private calls = 0;
  private checks = 0;
  private nextCheckCall = 0;
  private nextAuditCall = 0;
  private totalCycles = 0;
  private squaredCycles = 0;
  /** Charged too little so far. A better fit prices the earlier calls again, and the next ones make up the difference. */
  private owedCycles = 0;

  /** With `saved` samples it takes no more. */
  constructor(
    readonly mode: string,
    private readonly equivalent: Equivalent,
    private readonly saved?: () => Sample[],
  ) {
    this.ready = saved !== undefined;
  }

  get samples(): readonly Sample[] {
    return this.model.samples;
  }

  get errorCycles(): number {
    const { regression, estimatedCounts } = this.model;
    return Math.sqrt(regression.variance(estimatedCounts, this.squaredCycles) + this.owedCycles ** 2);
  }

  prepare(): void {
    const { counts } = this.equivalent.meter;
    const samples = this.saved?.() ?? [];
    this.model = {
      counts,
      estimatedCounts: new Float64Array(counts.length),
      samples,
      regression: this.regressionOn(samples),
    };
  }

  learn(): void {}

  sample(cycles: number, calledBackCycles: number): void {
    const { model } = this;
    const { counts, estimatedCounts } = model;
    const sample = { counts: counts.slice(), cycles: cycles - calledBackCycles, scaleCycles: Math.max(1, cycles) };
    counts.fill(0);
    this.owedCycles -= dot(model.regression.weights, estimatedCounts);
    if (model.samples.push(sample) <= MAX_SAMPLES) {
      model.regression.add([sample]);
    } else {
      model.samples = model.samples.filter((_, index) => index % 2 === 0);
      model.regression = this.regressionOn(model.samples);
    }
    this.owedCycles += dot(model.regression.weights, estimatedCounts);
    this.totalCycles += cycles;
    this.nextAuditCall = AUDIT_GROWTH * ++this.calls;
    this.ready = ++this.sampledCalls >= MIN_SAMPLES;
  }

  nextCycles(calledBackCycles: number): number {
    const { counts, estimatedCounts, regression } = this.model;
    const { weights } = regression;
    let predicted = calledBackCycles;
    for (let index = 0; index < counts.length; index++) {
      predicted += weights[index] * counts[index];
      estimatedCounts[index] += counts[index];
      counts[index] = 0;
    }
    const cycles = Math.max(0, Math.round(predicted + this.owedCycles));
    this.owedCycles += predicted - cycles;
    this.totalCycles += cycles;
    this.squaredCycles += predicted * predicted;
    if (++this.calls >= this.nextCheckCall && this.saved === undefined) {
      // Uneven gaps keep the samples from falling in step with a pattern in the calls.
      const share = (++this.checks * GOLDEN_RATIO) % 1;
      this.nextCheckCall = this.calls + 2 * share * (1 + CHECK_GROWTH * this.calls);
      this.ready = this.calls < this.nextAuditCall && this.errorCycles <= 1 + TARGET_ERROR * this.totalCycles;
    }
    return cycles;
  }

  private regressionOn(samples: readonly Sample[]): Regression {
    const regression = new Regression(this.equivalent.meter.features);
    regression.add(samples);
    return regression;
  }
}

interface Model {
  /** Of the call that has just run. */
  counts: Float64Array;
  /** Summed over the calls that were not sampled. */
  estimatedCounts: Float64Array;
  samples: Sample[];
  regression: Regression;
}
