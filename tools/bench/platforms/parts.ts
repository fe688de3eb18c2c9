import type { LoadOptions, PickOptions } from "../../../glue/index.js";
import { formatCount, formatMeasure, formatSeconds } from "../../output/format.js";
import { projectFile, type StudySettings } from "../../study/command.js";
import { formatDeviation, formatError, formatPercent, markdownTable, type Row } from "../../study/markdown.js";
import { runTrial, timeTrials, type Result, type Trial } from "../../study/trial.js";

export interface Bench extends StudySettings {
  folder: string;
}

function trial(
  { folder }: Bench,
  program: string,
  args: (string | number)[],
  options: LoadOptions = {},
  pick: PickOptions = {},
): Trial {
  const platform = program === "tick" ? "realview-eb" : projectFile(`firmware/${program}/platform.yaml`);
  return {
    image: projectFile(`firmware/images/${program}.arm.elf`),
    options: { root: folder, platform, args: args.map(String), ...options },
    pick,
  };
}

const sized = ({ small }: Bench, count: number): number => (small ? Math.ceil(count / 100) : count);

export async function ticks(bench: Bench): Promise<string[]> {
  const rows: Row[] = [];
  for (const clockMhz of [100, 1000]) {
    const trials = [0, 1000, 10_000].map((hz) =>
      trial(bench, "tick", [hz, sized(bench, 1500)], { clockHz: 1e6 * clockMhz }),
    );
    const [quiet, ...others] = await timeTrials(trials, bench.runs);
    const kept = ({ cycles, hostSeconds }: Result): string =>
      formatPercent((100 * cycles * quiet.hostSeconds) / hostSeconds / quiet.cycles);
    rows.push({
      "Core's clock": `${clockMhz} MHz`,
      "Without a tick": formatSeconds(quiet.hostSeconds),
      "Speed kept at 1 kHz": kept(others[0]),
      "At 10 kHz": kept(others[1]),
    });
  }
  return markdownTable(rows);
}

export async function cacheSpeed(bench: Bench): Promise<string[]> {
  const l1 = { level: "1", size: "16KiB", line: "32", ways: "4", missPenalty: "20" };
  const platformSettings = Object.fromEntries(
    ["instructions", "data"].flatMap((holds) =>
      Object.entries({ ...l1, holds }).map(([key, value]) => [`caches.${holds}.${key}`, value]),
    ),
  );
  const alone = { platformSettings: { "processors.cpu.cores": "1" } };
  const workloads: [string, (pick: PickOptions) => Trial][] = [
    ["`bench`, 16 KiB each", (pick) => trial(bench, "tick", [0, sized(bench, 100)], { platformSettings }, pick)],
    ["`matrix blocked`", (pick) => trial(bench, "matrix", ["blocked", bench.small ? 32 : 288, 1], alone, pick)],
    ["`matrix naive`", (pick) => trial(bench, "matrix", ["naive", bench.small ? 32 : 256, 1], alone, pick)],
  ];
  const rows: Row[] = [];
  for (const [title, make] of workloads) {
    const [slow, fast] = await timeTrials([make({ native: "none" }), make({})], bench.runs);
    const { accesses, misses } = fast.platform!.caches.find(({ name }) => name === "data" || name === "l1d")!;
    rows.push({
      Program: title,
      "L1 data misses": formatPercent((100 * misses) / accesses),
      Interpreted: formatSeconds(slow.hostSeconds),
      Translated: formatSeconds(fast.hostSeconds),
      Ratio: formatMeasure(slow.hostSeconds / fast.hostSeconds),
      "Cycle error": formatError(fast, slow),
    });
  }
  return markdownTable(rows);
}

export async function synchronisation(bench: Bench): Promise<string[]> {
  const adaptive = (base: string): string => `adaptive:base=${base},at=network_interrupt`;
  const modes = [
    "exact",
    ...["1us", "10us", "100us", "1ms"].map((time) => `quantum:${time}`),
    adaptive("100us"),
    adaptive("1ms"),
  ];
  const rows: Row[] = [];
  for (const rounds of [1, 25]) {
    const results = await timeTrials(
      modes.map((sync) => trial(bench, "packets", [sized(bench, 10_000), rounds], { sync })),
      bench.runs,
    );
    const [exact] = results;
    for (const [index, result] of results.entries()) {
      rows.push({
        "Hash rounds": String(rounds),
        "`--sync`": `\`${modes[index].replace(",at=network_interrupt", "")}\``,
        "Host time": formatSeconds(result.hostSeconds),
        "Mean latency's error": formatSeconds(
          (result.platform!.latencyNs!.mean - exact.platform!.latencyNs!.mean) / 1e9,
        ),
        "Cycle error": formatError(result, exact),
      });
    }
  }
  return markdownTable(rows);
}

export async function mooc(bench: Bench): Promise<string[]> {
  const modes = {
    "Plain, 1 µs": "quantum:1us,mooc=off",
    "Plain, 1 ms": "quantum:1ms,mooc=off",
    "MOOC, 1 µs": "quantum:1us",
    "MOOC, 1 ms": "quantum:1ms",
  };
  // A sixteenth of the dissertation's caches, and a quarter of its matrices' sides, keep lockstep's time bearable.
  const platformSettings = { "caches.l1d.size": "1536", "caches.l2.size": "32KiB" };
  const rows: Row[] = [];
  for (const method of ["naive", "blocked"]) {
    for (const size of bench.small ? [24] : [48, 64, 96]) {
      const missRate = async (sync: string): Promise<{ rate: number; accesses: number }> => {
        const { platform } = await runTrial(trial(bench, "matrix", [method, size], { sync, platformSettings }));
        const { accesses, misses } = platform!.caches.find(({ name }) => name === "l2")!;
        return { rate: misses / accesses, accesses };
      };
      const lockstep = await missRate("lockstep");
      const row: Row = {
        Method: method,
        Size: String(size),
        "L2 accesses": formatCount(lockstep.accesses),
        "Lockstep's miss rate": formatPercent(100 * lockstep.rate),
      };
      for (const [title, sync] of Object.entries(modes))
        row[title] = formatDeviation((await missRate(sync)).rate, lockstep.rate);
      rows.push(row);
    }
  }
  return markdownTable(rows);
}

export async function scaling(bench: Bench): Promise<string[]> {
  const counts = [2, 5, 10, 20];
  const rows: Row[] = [];
  for (const [title, sync, caches] of [
    ["Caches", "exact", true],
    ["Caches", "quantum:100us", true],
    ["No caches", "exact", false],
  ] as const) {
    const trials = counts.map((count) => {
      const platformSettings = {
        "processors.cpu.cores": String(count),
        ...(!caches && { "caches.l1i": "null", "caches.l1d": "null", "caches.l2": "null" }),
      };
      return trial(bench, "matrix", ["blocked", bench.small ? 16 : caches ? 128 : 320, count], {
        sync,
        platformSettings,
      });
    });
    const seconds = (await timeTrials(trials, bench.runs)).map(
      ({ hostSeconds, cycles }, index) => hostSeconds / cycles / counts[index],
    );
    const cells = counts.map((count, index) => [`${count} cores`, formatSeconds(seconds[index])]);
    rows.push({
      Platform: title,
      "`--sync`": `\`${sync}\``,
      ...Object.fromEntries(cells),
      Growth: formatMeasure(seconds.at(-1)! / seconds[0]),
    });
  }
  return markdownTable(rows);
}
