/** The measurements that several rows share. Each is made once. */
import { InputError } from "../../glue/index.js";
import { tell } from "../output/streams.js";
import type { Guest } from "./guests.js";
import { inTurns, medianSeconds, type ProcessRun, requireSameOutput } from "./processes.js";
import { runQemu, runTandem, type TandemRun } from "./processes.js";

/** The guest reads its repeat count as an `int`. */
const MAX_REPEATS = 2 ** 31 - 1;
/** Calibration stops at a run whose repeats add this share of the time that is wanted. */
const PROBE_SHARE = 0.1;
/** So that few runs fall short. */
const MARGIN = 1.05;

export interface Comparison {
  guest: Guest;
  repeats: number;
  qemu: ProcessRun[];
  tandem: TandemRun[];
}

export const speedOf = ({ qemu, tandem }: Comparison): number => medianSeconds(qemu) / medianSeconds(tandem);

export class Bench {
  private readonly calibrations = new Map<Guest, (seconds: number) => number>();
  private readonly comparisons = new Map<Guest, Comparison>();

  constructor(
    readonly guests: Guest[],
    /** How long QEMU needs for a run of full length. */
    readonly seconds: number,
    readonly runs: number,
    readonly folder: string,
    readonly given: { large?: Guest; sources?: string },
  ) {}

  /** The count for which QEMU needs that share of the full length. */
  repeatsFor(guest: Guest, share = 1): number {
    const secondsFor = (repeats: number): number => runQemu(guest, [repeats]).seconds;
    if (!this.calibrations.has(guest)) this.calibrations.set(guest, calibrate(secondsFor, this.seconds, guest.name));
    return this.calibrations.get(guest)!(share * this.seconds);
  }

  compare(guest: Guest, repeats: number): Comparison {
    tell(`timing ${guest.name} ${repeats}`);
    const [qemu, tandem] = inTurns(
      this.runs,
      () => runQemu(guest, [repeats]),
      () => runTandem(guest, [repeats]),
    );
    requireSameOutput(guest, [...qemu, ...tandem]);
    return { guest, repeats, qemu, tandem };
  }

  atFullLength(guest: Guest): Comparison {
    if (!this.comparisons.has(guest)) this.comparisons.set(guest, this.compare(guest, this.repeatsFor(guest)));
    return this.comparisons.get(guest)!;
  }
}

/** Gives the repeat count for a time near `targetSeconds` or below, from a line through two much shorter runs. */
export function calibrate(
  secondsFor: (repeats: number) => number,
  targetSeconds: number,
  name: string,
): (seconds: number) => number {
  const onceSeconds = secondsFor(1);
  if (onceSeconds >= targetSeconds) return () => 1;
  const probeSeconds = PROBE_SHARE * targetSeconds;
  for (let extra = 1; extra < MAX_REPEATS;) {
    const addedSeconds = secondsFor(1 + extra) - onceSeconds;
    if (addedSeconds >= probeSeconds) {
      return (seconds) => 1 + Math.max(0, Math.ceil((extra * (MARGIN * seconds - onceSeconds)) / addedSeconds));
    }
    // A very short run is mostly start-up and says little.
    extra = Math.ceil((extra * 1.5 * probeSeconds) / Math.max(addedSeconds, probeSeconds / 10));
  }
  throw new InputError(`${name} does not run longer when its first argument grows, so it cannot be timed`);
}
