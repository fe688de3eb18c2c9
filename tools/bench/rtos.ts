/**
 * Task switches at 10 kHz. Under `-icount 0` QEMU runs an instruction a nanosecond, so it would do the same work in far
 * fewer ticks. Its tick is therefore set to as many instructions as Tandem runs in one.
 */
import { formatCount, formatFrequency } from "../output/format.js";
import { tell } from "../output/streams.js";
import type { Row } from "../study/markdown.js";
import { timeColumns } from "./against-qemu.js";
import { bundledGuest } from "./guests.js";
import { type Bench, calibrate, speedOf } from "./measure.js";
import { inTurns, type ProcessRun, reportOf, requireSameOutput, runQemu, runTandem } from "./processes.js";
import { splitColumns } from "./split.js";
import { formatSpeed, type Target } from "./target.js";

const TICK_HZ = 10_000;
const PROBE_REPEATS = 4;

/** QEMU's tick can only be a whole number of `timerStepNs`. SysTick counts the core's clock, and an SP804 does not. */
const SYSTEMS = [
  { image: "slices.arm", board: "realview-eb", timerStepNs: 1000, timerHasOwnClock: true },
  { image: "slices.m3", board: "mps2-an385", timerStepNs: 40, timerHasOwnClock: false },
];

export const rtos: Target = {
  work: "An RTOS that switches tasks at 10 kHz",
  target: "At least 2.0x `qemu-system-arm -icount 0`",
  measure(bench) {
    const results = SYSTEMS.map((system) => measureSystem(bench, system));
    return {
      measured: results.map(({ speed }, index) => `${formatSpeed(speed)} on ${SYSTEMS[index].board}`).join("; "),
      met: results.every(({ speed }) => speed >= 2),
      details: results.map(({ row }) => row),
    };
  },
};

function measureSystem(
  { folder, runs, seconds }: Bench,
  { image, board, timerStepNs, timerHasOwnClock }: (typeof SYSTEMS)[number],
): { speed: number; row: Row } {
  const guest = { ...bundledGuest(image), board };
  tell(`timing ${guest.name}`);
  // A missing QEMU shows before any work is done.
  runQemu(guest, [1]);
  const probe = reportOf(folder, guest, [PROBE_REPEATS, TICK_HZ], { options: ["--platform", board] });
  const instructionsPerTick = (probe.instructions / probe.cycles) * (probe.clockHz / TICK_HZ);
  const qemuTickNs = timerStepNs * Math.ceil(instructionsPerTick / timerStepNs);
  // Where the timer is coarse, a slightly faster core makes up for the rounding.
  const clockHz = timerHasOwnClock
    ? 1e5 * Math.round((probe.clockHz * qemuTickNs) / instructionsPerTick / 1e5)
    : probe.clockHz;

  const onQemu = (repeats: number): ProcessRun =>
    runQemu(guest, [repeats, Math.floor(1e9 / qemuTickNs)], ["-icount", "0"]);
  const repeats = calibrate((count) => onQemu(count).seconds, seconds, guest.name)(seconds);
  const [args, options] = [
    [repeats, TICK_HZ],
    ["--platform", board, "--clock", `${clockHz}Hz`],
  ];
  const [qemu, tandem] = inTurns(
    runs,
    () => onQemu(repeats),
    () => runTandem(guest, args, { options }),
  );
  requireSameOutput(guest, [...qemu, ...tandem]);
  const comparison = { guest, repeats, qemu, tandem };
  const row = {
    ...timeColumns(comparison),
    Clock: formatFrequency(clockHz),
    "QEMU's ticks": formatTicks(qemu[0]),
    "Tandem's ticks": formatTicks(tandem[0]),
    ...splitColumns(folder, tandem, (nodeOptions) => runTandem(guest, args, { options, nodeOptions })),
  };
  return { speed: speedOf(comparison), row };
}

const formatTicks = ({ stdout }: ProcessRun): string => formatCount(Number(/^ticks (\d+)$/m.exec(stdout)?.[1]));
