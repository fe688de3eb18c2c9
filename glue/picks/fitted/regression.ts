/**
 * Bayesian linear regression of a call's cycles on its counts. There are often fewer samples than counts, so the prior
 * matters: a count costs about its size times a factor that all share. The posterior says how far to trust the rest.
 */
import type { Feature } from "../../../native/instrument/instrument.js";

const PRIOR_CYCLES_PER_INSTRUCTION = 0.7;
const PRIOR_FACTOR_VARIANCE = 1;
/** Candidates for what the counts cannot explain, as a share of a call's cycles. The first wins a tie. */
const NOISE_LEVELS = [1e-2, 3e-1, 1e-1, 3e-2, 3e-3, 1e-3, 1e-4, 1e-5];
const TIE_LOG_LIKELIHOOD = 0.1;

export interface Sample {
  counts: Float64Array;
  /** What the counts must explain. */
  cycles: number;
  /** The whole call's cycles, to which its noise is taken to be proportional. */
  scaleCycles: number;
}

/** It is solved over samples and not over features, so a large module costs little. */
export class Regression {
  /** Cycles for each count. */
  weights: Float64Array;
  /** The samples' counts, divided by their scales. */
  private readonly inputs: Float64Array[] = [];
  private readonly solutions = NOISE_LEVELS.map((noise) => new Solution(noise));
  private best = this.solutions[0];
  private readonly sizes: Float64Array;
  private readonly variances: Float64Array;

  constructor(features: readonly Feature[]) {
    this.sizes = Float64Array.from(features, ({ size }) => size);
    this.variances = Float64Array.from(features, ({ spreadCycles }) => spreadCycles ** 2);
    this.weights = this.solveWeights();
  }

  add(samples: readonly Sample[]): void {
    for (const { counts, cycles, scaleCycles } of samples) {
      const input = counts.map((count) => count / scaleCycles);
      const surprise = cycles / scaleCycles - PRIOR_CYCLES_PER_INSTRUCTION * dot(this.sizes, input);
      const [covariances, variance] = this.priorCovariances(input);
      for (const solution of this.solutions) solution.extend(covariances, variance, surprise);
      this.inputs.push(input);
    }
    this.best = this.solutions.reduce((best, each) =>
      each.logLikelihood > best.logLikelihood + TIE_LOG_LIKELIHOOD ? each : best,
    );
    this.weights = this.solveWeights();
  }

  /** Of the estimated total of some calls, from their summed counts and the sum of the squares of their cycles. */
  variance(counts: Float64Array, squaredCycles: number): number {
    const [covariances, variance] = this.priorCovariances(counts);
    const explained = this.best.whiten(covariances);
    return Math.max(0, variance - dot(explained, explained)) + this.best.noise ** 2 * squaredCycles;
  }

  /** Of the cycles of `input` with those of each sample, and with themselves. */
  private priorCovariances(input: Float64Array): [Float64Array, number] {
    const spread = this.applyPrior(input);
    return [Float64Array.from(this.inputs, (other) => dot(spread, other)), dot(spread, input)];
  }

  /** Multiplies by the weights' prior covariance. */
  private applyPrior(vector: Float64Array): Float64Array {
    const shared = PRIOR_FACTOR_VARIANCE * dot(this.sizes, vector);
    return vector.map((value, index) => this.variances[index] * value + shared * this.sizes[index]);
  }

  private solveWeights(): Float64Array {
    const sum = new Float64Array(this.sizes.length);
    this.best.coefficients().forEach((coefficient, sample) => {
      const input = this.inputs[sample];
      for (let index = 0; index < sum.length; index++) sum[index] += coefficient * input[index];
    });
    return this.applyPrior(sum).map((value, index) => value + PRIOR_CYCLES_PER_INSTRUCTION * this.sizes[index]);
  }
}

/** The Cholesky factor of the samples' covariance at one noise level. It grows by a row for each sample. */
class Solution {
  logLikelihood = 0;
  private readonly rows: Float64Array[] = [];
  private readonly diagonal: number[] = [];
  private readonly innovations: number[] = [];

  constructor(readonly noise: number) {}

  extend(covariances: Float64Array, variance: number, surprise: number): void {
    const row = this.whiten(covariances);
    const deviation = Math.sqrt(Math.max(0, variance - dot(row, row)) + this.noise ** 2);
    const innovation = (surprise - dot(row, this.innovations)) / deviation;
    this.rows.push(row);
    this.diagonal.push(deviation);
    this.innovations.push(innovation);
    this.logLikelihood -= innovation ** 2 / 2 + Math.log(deviation);
  }

  whiten(covariances: Float64Array): Float64Array {
    const result = new Float64Array(covariances.length);
    for (let index = 0; index < result.length; index++) {
      result[index] = (covariances[index] - dot(this.rows[index], result)) / this.diagonal[index];
    }
    return result;
  }

  /** How much each sample adds to the weights. */
  coefficients(): Float64Array {
    const result = Float64Array.from(this.innovations);
    for (let index = result.length - 1; index >= 0; index--) {
      const [row, value] = [this.rows[index], (result[index] /= this.diagonal[index])];
      for (let earlier = 0; earlier < index; earlier++) result[earlier] -= row[earlier] * value;
    }
    return result;
  }
}

/** Over the length of `left`. */
export function dot(left: Float64Array, right: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < left.length; index++) sum += left[index] * right[index];
  return sum;
}
