import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { crossedLocks, fileOf, pair } from "../tools/task-sets.js";
import { firmware, Workplace } from "../tools/tandem.js";
import { expectRobust, timeout } from "./capped.js";

const sweep = "sweep IMAGE --native add,main --repeat 1";
const SAVING = {
  run: "run IMAGE --native add --platform realview-eb",
  profile: "profile IMAGE",
  "sweep-1": `${sweep} --shard 1/2`,
  "sweep-2": `${sweep} --shard 2/2`,
  schedule: "schedule pair.yaml",
  deadlock: "schedule locks.yaml",
  "policies-1": "schedule pair.yaml --vary policy=edf,fifo --shard 1/2",
  "policies-2": "schedule pair.yaml --vary policy=edf,fifo --shard 2/2",
  collection: "report saved/sweep-1.json saved/sweep-2.json saved/policies-1.json saved/policies-2.json",
};

test("a mutated report is refused in one line, or is read right and shown in every format", { timeout }, () => {
  const place = new Workplace({ "pair.yaml": fileOf(pair()), "locks.yaml": fileOf(crossedLocks) });
  mkdirSync(place.path("saved"));
  for (const [name, line] of Object.entries(SAVING)) {
    const words = line.split(" ").map((word) => (word === "IMAGE" ? firmware("calls.arm") : word));
    const { status, stderr } = place.tandem([...words, "--report", `saved/${name}.json`]);
    expect(status, stderr).toBe(name === "deadlock" ? 126 : 0);
  }
  const extremes = {
    deepNesting: /nested deeper than 64/,
    manyValues: /more than 10 million values/,
    manyMistakes: /rows\.0\.native/,
    manyWrongNumbers: /recommended\.0/,
    manyMissingRows: /accepted/,
    deepCallTree: /accepted/,
    keysThatEveryObjectHas: /accepted/,
    unknownKeyThatEveryObjectHas: /accepted/,
    shareOfNothing: /accepted/,
    rowWithoutNumber: /row has no number/,
    indexPastTheEnd: /paths\.0\.function: there is no function/,
    hugeFigure: /hostSeconds: Too big/,
    manyRows: /accepted/,
  };
  expectRobust("reports", { seedCount: 200, usual: ["accepted", "refused"], extremes }, place);
});

test("a mutated fit, profile, candidate file or journal is refused in one line, or is of use", { timeout }, () => {
  const extremes = { hugeJournal: /saved rows .* at most 256 MiB/ };
  expectRobust("run-inputs", { seedCount: 60, usual: ["accepted", "refused", "resumed"], extremes });
});
