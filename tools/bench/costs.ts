/** The rows that need no other simulator: what starting, polling, running longer and profiling cost. */
import { InputError } from "../../glue/index.js";
import { formatCount, formatSeconds, formatSpeedup } from "../output/format.js";
import { tell } from "../output/streams.js";
import { median } from "../statistics.js";
import { plainText } from "../study/markdown.js";
import { bundledGuest, sampleOf } from "./guests.js";
import { inTurns, medianSeconds, reportOf, runProcess, runTandem, tandemCommand } from "./processes.js";
import { formatMegabytes, type Target } from "./target.js";

/** Start-up is short and varies much, so it gets more runs. */
const HELLO_RUNS_FACTOR = 3;
const POLLERS = [
  { image: "poll.arm", board: "realview-eb" },
  { image: "poll.m3", board: "mps2-an385" },
];
/** Equal runs differ by this much, since V8's threads and collector decide the peak. */
const MEMORY_TOLERANCE = 1.05;

export const hello: Target = {
  work: "Hello world",
  target: "At most 3 times `node -e 0`",
  measure({ runs }) {
    const guest = bundledGuest("hello.arm");
    const [nodeSeconds, seconds] = inTurns(
      HELLO_RUNS_FACTOR * runs,
      () => runProcess(process.execPath, ["-e", "0"], "node"),
      () => runProcess(process.execPath, tandemCommand(guest), `Tandem on ${guest.name}`),
    ).map(medianSeconds);
    return {
      measured: `${formatSpeedup(seconds / nodeSeconds)} the time`,
      met: seconds <= 3 * nodeSeconds,
      details: [{ Image: guest.name, "`node -e 0`": formatSeconds(nodeSeconds), Tandem: formatSeconds(seconds) }],
    };
  },
};

export const polling: Target = {
  work: "A simulated second of polling a timer or a flag",
  target: "At least 100x executing the loop, with identical cycles",
  measure({ folder, runs, seconds }) {
    // One second at the full length of 3 s.
    const milliseconds = Math.ceil((1000 * seconds) / 3);
    const results = POLLERS.flatMap(({ image, board }) =>
      ["timer", "flag"].map((polled) => {
        const [guest, options] = [bundledGuest(image), ["--platform", board]];
        tell(`timing ${guest.name} ${polled}`);
        const runWith = (TANDEM_EXECUTE_POLLS?: string) => () =>
          reportOf(folder, guest, [polled, milliseconds], { options, env: { TANDEM_EXECUTE_POLLS } });
        const reports = inTurns(runs, runWith("1"), runWith(undefined));
        const cycles = new Set(reports.flat().map((report) => report.cycles));
        if (cycles.size > 1) throw new InputError(`the cycles of ${guest.name} ${polled} differ`);
        const [executed, skipped] = reports.map((each) => median(each.map(({ hostSeconds }) => hostSeconds)));
        const row = {
          Image: guest.name,
          Polls: polled,
          Cycles: formatCount(reports[0][0].cycles),
          Executed: formatSeconds(executed),
          Default: formatSeconds(skipped),
          Speed: formatSpeedup(executed / skipped),
        };
        return { speed: executed / skipped, row };
      }),
    );
    const least = Math.min(...results.map(({ speed }) => speed));
    return { measured: `least ${formatSpeedup(least)}`, met: least >= 100, details: results.map(({ row }) => row) };
  },
};

export const tenfold: Target = {
  work: "Ten times the run length",
  target: "At most 10 times the time, and no more memory (within 5%)",
  measure(bench) {
    const [guest] = sampleOf(bench.guests);
    const repeats = bench.repeatsFor(guest);
    const results = inTurns(
      bench.runs,
      () => runTandem(guest, [repeats]),
      () => runTandem(guest, [10 * repeats]),
    ).map((runs) => ({ seconds: medianSeconds(runs), peakBytes: median(runs.map(({ peakBytes }) => peakBytes)) }));
    const [once, longer] = results;
    const [time, memory] = [longer.seconds / once.seconds, longer.peakBytes / once.peakBytes];
    return {
      measured: `${formatSpeedup(time)} the time; ${formatSpeedup(memory)} the memory`,
      met: time <= 10 && memory <= MEMORY_TOLERANCE,
      details: results.map(({ seconds, peakBytes }, index) => ({
        Image: plainText(guest.name),
        Repeats: formatCount(repeats * 10 ** index),
        Tandem: formatSeconds(seconds),
        Memory: formatMegabytes(peakBytes),
      })),
    };
  },
};

export const profile: Target = {
  work: "A profile",
  target: "At most 2 times the time of a plain run",
  measure(bench) {
    const results = sampleOf(bench.guests).map((guest) => {
      tell(`profiling ${guest.name}`);
      const args = ["--", String(bench.repeatsFor(guest))];
      const runCommand = (command: string) => () =>
        runProcess(process.execPath, [...tandemCommand(guest, [], command), ...args], `Tandem on ${guest.name}`);
      const [plain, profiled] = inTurns(bench.runs, runCommand("run"), runCommand("profile")).map(medianSeconds);
      const row = {
        Image: plainText(guest.name),
        "`run`": formatSeconds(plain),
        "`profile`": formatSeconds(profiled),
        Time: formatSpeedup(profiled / plain),
      };
      return { time: profiled / plain, row };
    });
    const most = Math.max(...results.map(({ time }) => time));
    return {
      measured: `at most ${formatSpeedup(most)} the time`,
      met: most <= 2,
      details: results.map(({ row }) => row),
    };
  },
};
