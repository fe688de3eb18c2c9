/** The rows of `--native none`. It would take minutes over what QEMU does in seconds, so it gets a part of the work. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readImage } from "../../glue/image-file.js";
import { formatCount, formatSeconds } from "../output/format.js";
import { tell } from "../output/streams.js";
import { geometricMean } from "../statistics.js";
import { projectFile } from "../study/command.js";
import { plainText } from "../study/markdown.js";
import { type Guest, sampleOf } from "./guests.js";
import { inTurns, medianSeconds, Missing, requireSameOutput } from "./processes.js";
import { runProcess, runQemu, runTandem, type TandemRun } from "./processes.js";
import { type Finding, formatSpeed, type Target } from "./target.js";

const WORK_DIVISOR = { qemu: 20, rp2040js: 50 };

interface Result {
  guest: Guest;
  repeats: number;
  peerSeconds: number;
  seconds: number;
}

export const interpreter: Target = {
  work: "`--native none`",
  target: "Geometric mean at least 1/15 of QEMU",
  measure(bench) {
    const results = sampleOf(bench.guests).map((guest): Result => {
      const full = bench.atFullLength(guest);
      const repeats = Math.ceil(full.repeats / WORK_DIVISOR.qemu);
      tell(`interpreting ${guest.name} ${repeats}`);
      const ours = Array.from({ length: bench.runs }, () => interpret(guest, repeats));
      requireSameOutput(guest, [runQemu(guest, [repeats]), ...ours]);
      const peerSeconds = (medianSeconds(full.qemu) * repeats) / full.repeats;
      return { guest, repeats, peerSeconds, seconds: medianSeconds(ours) };
    });
    return judge(results, "QEMU, scaled", 1 / 15);
  },
};

export const rp2040js: Target = {
  work: "`--native none` on Cortex-M0 code",
  target: "Geometric mean at least 2.0x rp2040js",
  measure(bench) {
    const guests = bench.guests.filter(({ architecture }) => architecture === "ARMv6-M");
    if (guests.length === 0) throw new Missing("no Cortex-M0 image was given");
    requirePackage();
    const results = guests.map((guest): Result => {
      const repeats = Math.ceil(bench.repeatsFor(guest) / WORK_DIVISOR.rp2040js);
      tell(`interpreting ${guest.name} ${repeats}`);
      const command = [projectFile("tools/bench/on-rp2040js.js"), writeSegments(guest, bench.folder), String(repeats)];
      const [theirs, ours] = inTurns(
        bench.runs,
        () => runProcess(process.execPath, command, `rp2040js on ${guest.name}`),
        () => interpret(guest, repeats),
      );
      requireSameOutput(guest, [...theirs, ...ours]);
      return { guest, repeats, peerSeconds: medianSeconds(theirs), seconds: medianSeconds(ours) };
    });
    return judge(results, "rp2040js", 2);
  },
};

function interpret(guest: Guest, repeats: number): TandemRun {
  return runTandem(guest, [repeats], { options: ["--native", "none"] });
}

function requirePackage(): void {
  try {
    import.meta.resolve("rp2040js");
  } catch {
    throw new Missing("cannot find rp2040js; run npm ci");
  }
}

/** So that the peer's process loads nothing of Tandem. */
function writeSegments(guest: Guest, folder: string): string {
  const path = join(folder, "segments.json");
  const segments = readImage(guest.path).image.segments.map(({ bytes, ...rest }) => ({
    ...rest,
    base64: Buffer.from(bytes).toString("base64"),
  }));
  writeFileSync(path, JSON.stringify(segments));
  return path;
}

function judge(results: Result[], peer: string, leastMean: number): Finding {
  const speeds = results.map(({ peerSeconds, seconds }) => peerSeconds / seconds);
  return {
    measured: `${formatSpeed(geometricMean(speeds))}; least ${formatSpeed(Math.min(...speeds))}`,
    met: geometricMean(speeds) >= leastMean,
    details: results.map(({ guest, repeats, peerSeconds, seconds }, index) => ({
      Image: plainText(guest.name),
      Repeats: formatCount(repeats),
      [peer]: formatSeconds(peerSeconds),
      Tandem: formatSeconds(seconds),
      Speed: formatSpeed(speeds[index]),
    })),
  };
}
