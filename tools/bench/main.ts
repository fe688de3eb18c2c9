import { Argument } from "commander";
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../glue/index.js";
import { parseSeconds } from "../../glue/units.js";
import { valueOption } from "../cli/options.js";
import { tell } from "../output/streams.js";
import { runStudy, type StudySettings } from "../study/command.js";
import { markdownTable, plainText, type Row } from "../study/markdown.js";
import { classic, cortexM, large, short } from "./against-qemu.js";
import { hello, polling, profile, tenfold } from "./costs.js";
import { bundledGuest, type Guest, readGuest } from "./guests.js";
import { hostCompiled } from "./host-compiled.js";
import { interpreter, rp2040js } from "./interpreter.js";
import { Bench } from "./measure.js";
import { Missing } from "./processes.js";
import { rtos } from "./rtos.js";
import type { Target } from "./target.js";

const TARGETS = {
  classic,
  "cortex-m": cortexM,
  large,
  rtos,
  short,
  hello,
  interpreter,
  rp2040js,
  polling,
  tenfold,
  profile,
};
const OWN_IMAGES = ["arm", "thumb", "m0", "m3", "m4f"].map((target) => `bench.${target}`);
const SMALL_DIVISOR = 10;

interface Settings extends StudySettings {
  operands: string[];
  seconds: number;
  large?: Guest;
  sources?: string;
}

interface Context {
  bench: Bench;
  verdicts: Row[];
}

await runStudy<Settings, Context>({
  script: "bench",
  description: "Measures Tandem against its speed targets, and prints Markdown. The status is 1 if a run goes wrong.",
  page: "docs/performance.md",
  operands: new Argument("[images...]", "programs whose first argument is a repeat count; default: the bundled bench"),
  options: [
    valueOption("--large <image>", "such a program with about 1 MB of code", (path) => readGuest(userPath(path))),
    valueOption("--sources <folder>", "holds NAME.c or NAME.cpp for an image NAME.*.elf", parseFolder),
    valueOption("--seconds <time>", "repeat each program until QEMU needs this long", parseSeconds).default(3),
  ],
  methodOptions: ({ seconds }) => [`--seconds ${seconds}`],
  parts: {
    ...Object.fromEntries(Object.entries(TARGETS).map(([name, target]) => [name, partFor(target)])),
    host: async ({ bench }) => {
      const rows = attempt(() => hostCompiled(bench));
      return typeof rows === "string" ? [`Not measured: ${rows}.`] : markdownTable(rows);
    },
  },
  summary: { name: "targets", rows: ({ verdicts }) => verdicts },
  begin({ operands, seconds, small, runs, large, sources }, folder) {
    const guests = operands.length > 0 ? operands.map(userPath).map(readGuest) : OWN_IMAGES.map(bundledGuest);
    const bench = new Bench(guests, small ? seconds / SMALL_DIVISOR : seconds, runs, folder, { large, sources });
    return { bench, verdicts: [] };
  },
});

function partFor({ work, target, measure }: Target): (context: Context) => Promise<string[]> {
  return async ({ bench, verdicts }) => {
    const finding = attempt(() => measure(bench));
    if (typeof finding === "string") {
      verdicts.push({ Work: work, Measured: finding, Target: target, Result: "not measured" });
      return [`Not measured: ${finding}.`];
    }
    verdicts.push({ Work: work, Measured: finding.measured, Target: target, Result: finding.met ? "met" : "missed" });
    return markdownTable(finding.details);
  };
}

/** Gives the reason in place of a result, so that one row cannot cost the minutes spent on the others. */
function attempt<Result extends object>(measure: () => Result): Result | string {
  try {
    return measure();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!(error instanceof Missing)) {
      tell(error.message);
      process.exitCode = 1;
    }
    return plainText(error.message);
  }
}

/** npm runs scripts in the package's folder, and says where the user was. */
function userPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

function parseFolder(path: string): string {
  if (!existsSync(userPath(path)) || !statSync(userPath(path)).isDirectory())
    throw new InputError(`${path} is not a folder`);
  return userPath(path);
}
