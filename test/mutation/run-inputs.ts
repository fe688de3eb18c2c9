/** Damaged files that a run reads back: fits, profiles for timing, candidates, and a sweep's journal. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { load, type LoadOptions, type PickOptions } from "../../glue/index.js";
import { Journal } from "../../tools/sweep/journal.js";
import type { Random } from "../support/random.js";
import { mutateJson } from "./json.js";
import { damage, repeated, type Target, verdictOf } from "./target.js";

const PATH = "mutated.json";
const impl = ["firmware/calls/equivalents.ts"];
const ON_A_PLATFORM = { platform: "realview-eb", sync: "adaptive" };

async function run(options: LoadOptions, pick: PickOptions = {}) {
  let output = "";
  const stdout = (bytes: Uint8Array) => void (output += Buffer.from(bytes));
  const simulator = await load("firmware/images/calls.arm.elf", { args: ["20"], stdout, ...options });
  await simulator.pick(pick);
  const report = await simulator.run();
  // These files decide the timing, and never what the program does.
  assert.deepEqual([report.outcome, output], ["exited", "sum 210\n"]);
  for (const { cycles } of [report, ...report.functions])
    assert(Number.isSafeInteger(cycles) && cycles >= 0, `${cycles}`);
  assert(Number.isFinite(report.expectedErrorPercent ?? 0));
  return simulator;
}

function newJournal() {
  for (const name of readdirSync(".")) if (name.endsWith(".rows")) rmSync(name);
  const journal = new Journal("sweep.json");
  journal.open("id");
  const entries = repeated(6, (index) => ({ index, cycles: 1000 + index, name: "a\nb\u2028é" }));
  for (const entry of entries) journal.add(entry);
  return { entries, path: readdirSync(".").find((name) => name.endsWith(".rows"))! };
}

/** One blemish costs at most the two rows that it joins, or those after a cut, and changes none. */
function resumeDamaged(random: Random) {
  const { entries, path } = newJournal();
  const bytes = damage(random, readFileSync(path));
  writeFileSync(path, bytes);
  const intact = entries.filter((entry) => bytes.includes(JSON.stringify(entry)));
  const journal = new Journal("sweep.json");
  const read = journal.open<{ index: number }>("id");
  for (const entry of read) assert.deepEqual(entry, entries[entry.index]);
  assert(read.length >= intact.length - 2);
  journal.add(entries[0]);
  assert.deepEqual(new Journal("sweep.json").open("id"), [...read, entries[0]]);
  return "resumed";
}

const extremes: Target["extremes"] = {
  hugeJournal() {
    truncateSync(newJournal().path, 2 ** 30);
    return verdictOf(() => new Journal("sweep.json").open("id"));
  },
};

export async function prepare(): Promise<Target> {
  const candidates = (await run({ ...ON_A_PLATFORM, profile: true })).candidates();
  candidates.functions.push({ ...candidates.functions[0], name: "add", annotate: true });
  const kinds: [object, () => unknown][] = [
    [(await run({}, { impl, timing: ["fitted"] })).fit(), () => run({}, { impl, timing: [`fitted:${PATH}`] })],
    [(await run({ profile: true })).profile(), () => run({}, { impl, timing: [`profile:${PATH}`] })],
    [candidates, () => run({ ...ON_A_PLATFORM, sync: `adaptive:candidates=${PATH}` })],
  ];
  return {
    extremes,
    mutate(random) {
      if (random.chance(0.25)) return resumeDamaged(random);
      const [contents, use] = random.pick(kinds);
      writeFileSync(PATH, mutateJson(random, JSON.stringify(contents)));
      return verdictOf(use);
    },
  };
}
