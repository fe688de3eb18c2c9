import { InputError } from "../../glue/inspect.js";
import { median } from "../statistics.js";
import { type Mode, runQemu, runTandem } from "./processes.js";

/** The interpreter would take minutes over what QEMU does in seconds, so it gets a part of the work. */
export const INTERPRETER_WORK_DIVISOR = 10;
/** The guest reads its repeat count as an `int`. */
const maxRepeats = 2 ** 31 - 1;

export interface BenchSettings {
  modes: Mode[];
  /** How long QEMU must need. */
  seconds: number;
  runs: number;
}

export interface BenchRow {
  image: string;
  mode: Mode;
  repeats: number;
  /** Scaled to `repeats`. */
  qemuSeconds: number;
  seconds: number;
  peakBytes: number;
  outputMatches: boolean;
}

/** Takes turns between QEMU and the modes, so that a change in the machine's load hits them all. */
export function measureImage(image: string, { modes, seconds, runs }: BenchSettings): BenchRow[] {
  const fullRepeats = calibrate((repeats) => runQemu(image, repeats).seconds, seconds, image);
  const repeatsOf = (mode: Mode): number => Math.ceil(fullRepeats / (mode === "none" ? INTERPRETER_WORK_DIVISOR : 1));
  const rounds = Array.from({ length: runs }, () => ({
    qemu: runQemu(image, fullRepeats),
    tandem: modes.map((mode) => runTandem(image, repeatsOf(mode), mode)),
  }));
  return modes.map((mode, index) => {
    const repeats = repeatsOf(mode);
    const expected = repeats === fullRepeats ? rounds[0].qemu : runQemu(image, repeats);
    const ours = rounds.map(({ tandem }) => tandem[index]);
    return {
      image,
      mode,
      repeats,
      qemuSeconds: (median(rounds.map(({ qemu }) => qemu.seconds)) * repeats) / fullRepeats,
      seconds: median(ours.map((run) => run.seconds)),
      peakBytes: Math.max(...ours.map((run) => run.peakBytes)),
      outputMatches: ours.every(({ output }) => output === expected.output),
    };
  });
}

/** A repeat count for which `secondsFor` has given at least `targetSeconds`. */
export function calibrate(secondsFor: (repeats: number) => number, targetSeconds: number, image: string): number {
  for (let repeats = 1; repeats <= maxRepeats;) {
    const seconds = secondsFor(repeats);
    if (seconds >= targetSeconds) return repeats;
    // Aiming a little high saves creeping up on the target; short runs are mostly start-up and say little.
    repeats = Math.ceil(repeats * Math.min(20, (1.1 * targetSeconds) / seconds));
  }
  throw new InputError(`${image} does not run longer when its first argument grows, so it cannot be timed`);
}
