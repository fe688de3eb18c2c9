/** The rows that compare default runs with QEMU's. */
import { formatCount, formatSeconds } from "../output/format.js";
import { geometricMean } from "../statistics.js";
import { plainText, type Row } from "../study/markdown.js";
import { sampleOf } from "./guests.js";
import { type Bench, type Comparison, speedOf } from "./measure.js";
import { medianSeconds, Missing, runTandem, type TandemRun } from "./processes.js";
import { splitColumns } from "./split.js";
import { formatMegabytes, formatSpeed, type Target } from "./target.js";

/** Of the full length, which is 3 s. */
const SHORT_SHARES = [1 / 30, 1 / 10, 1 / 3];

export const classic = longRuns("Classic cores, ARM and Thumb", "qemu-arm");
export const cortexM = longRuns("Cortex-M", "qemu-system-arm");

function longRuns(work: string, peer: "qemu-arm" | "qemu-system-arm"): Target {
  return {
    work,
    target: `Geometric mean at least 2.0x \`${peer}\`; none under 1.0x`,
    measure(bench) {
      const guests = bench.guests.filter(({ board }) => (board ? "qemu-system-arm" : "qemu-arm") === peer);
      if (guests.length === 0) throw new Missing("no such image was given");
      const comparisons = guests.map((guest) => bench.atFullLength(guest));
      const speeds = comparisons.map(speedOf);
      const [mean, least] = [geometricMean(speeds), Math.min(...speeds)];
      return {
        measured: `${formatSpeed(mean)}; least ${formatSpeed(least)}`,
        met: mean >= 2 && least >= 1,
        details: comparisons.map((comparison) => withSplit(bench, comparison)),
      };
    },
  };
}

export const large: Target = {
  work: "About 1 MB of code with a flat profile",
  target: "At least 1.0x QEMU; at most 400 MB",
  measure(bench) {
    if (!bench.given.large) throw new Missing("no image was given with --large");
    const comparison = bench.atFullLength(bench.given.large);
    const [speed, peakBytes] = [speedOf(comparison), peakBytesOf(comparison.tandem)];
    return {
      measured: `${formatSpeed(speed)}; ${formatMegabytes(peakBytes)}`,
      met: speed >= 1 && peakBytes <= 400e6,
      details: [withSplit(bench, comparison)],
    };
  },
};

export const short: Target = {
  work: "Runs of 0.1 to 1 s under QEMU",
  target: "At most QEMU's time plus 0.3 s",
  measure(bench) {
    const comparisons = sampleOf(bench.guests).flatMap((guest) => {
      const counts = new Set(SHORT_SHARES.map((share) => bench.repeatsFor(guest, share)));
      return [...counts].map((repeats) => bench.compare(guest, repeats));
    });
    const excesses = comparisons.map(({ qemu, tandem }) => medianSeconds(tandem) - medianSeconds(qemu));
    const signed = (seconds: number): string => `${seconds < 0 ? "" : "+"}${seconds.toFixed(3)} s`;
    return {
      measured: `${signed(Math.max(...excesses))} at worst`,
      met: Math.max(...excesses) <= 0.3,
      details: comparisons.map((each, index) => ({ ...timeColumns(each), Difference: signed(excesses[index]) })),
    };
  },
};

const peakBytesOf = (runs: TandemRun[]): number => Math.max(...runs.map(({ peakBytes }) => peakBytes));

export function timeColumns(comparison: Comparison): Row {
  return {
    Image: plainText(comparison.guest.name),
    Repeats: formatCount(comparison.repeats),
    QEMU: formatSeconds(medianSeconds(comparison.qemu)),
    Tandem: formatSeconds(medianSeconds(comparison.tandem)),
    Speed: formatSpeed(speedOf(comparison)),
    Memory: formatMegabytes(peakBytesOf(comparison.tandem)),
  };
}

function withSplit({ folder }: Bench, comparison: Comparison): Row {
  const { guest, repeats, tandem } = comparison;
  const split = splitColumns(folder, tandem, (nodeOptions) => runTandem(guest, [repeats], { nodeOptions }));
  return { ...timeColumns(comparison), ...split };
}
