import { expect, test } from "vitest";
import type { ScheduleRow } from "../../tools/schedule/report.js";
import { Workplace } from "./tandem.js";
import { crossedLocks, fileOf, pair } from "./task-sets.js";

test("each value is a row, a failing one costs only itself, and saved sweeps merge", () => {
  const place = new Workplace({ "t.yaml": fileOf(pair()) });
  const sweep = (...args: string[]) => place.tandem(["schedule", "t.yaml", ...args]);
  const { status, stdout, stderr } = sweep("--vary", "policy=rate-monotonic,none,edf", "--report", "a.json");
  expect([status, stderr]).toEqual([0, expect.stringContaining("1 of 3 rows met every deadline")]);
  expect(stdout).toMatch(/^ +1 +rate-monotonic +12 +1 +97.1% .*\n +2 +none .* FAILED\n +3 +edf +12 +0 /m);
  expect(stdout).toMatch(/^ +1 +rate-monotonic +2.00 ms +\* 8.00 ms$/m);
  expect(stdout).toMatch(/^Row 2: .*unknown policy/m);
  expect(place.tandem(["report", "a.json"]).stdout).toBe(stdout);

  expect(sweep("--vary", "policy=fixed-priority", "--fail-on-miss", "--report", "b.json").status).toBe(1);
  const csv = place.tandem(["report", "a.json", "b.json", "a.json", "--format", "csv"]).stdout.trimEnd().split("\n");
  expect(csv[0]).toMatch(/^taskSet,set:policy,outcome,jobs,missed,.*,maxResponseNs:fast,maxResponseNs:slow,/);
  expect(csv.slice(1).map((line) => line.split(",").slice(1, 5).join())).toEqual([
    "rate-monotonic,finished,12,1",
    "none,failed,,",
    "edf,finished,12,0",
    "fixed-priority,finished,12,1",
  ]);
});

test("the error compares each job with itself in the exact mode, which need not be a row", () => {
  // A step of 4 ms holds `high` up: its response is 4 ms for 1, which is 300% off. That of `low` stays 7 ms.
  const tasks = [
    { name: "high", period: "10ms", offset: "1ms", execution: "1ms", priority: 2 },
    { name: "low", period: "10ms", execution: "6ms", priority: 1 },
  ];
  const place = new Workplace({ "t.yaml": fileOf({ duration: "25s", tasks }) });
  const vary = "advance=conventional:4ms,atga:fallback=event,accumulate=off";
  const { rows } = JSON.parse(place.tandem(["schedule", "t.yaml", "--vary", vary, "--format", "json"]).stdout);
  expect(rows.map((row: ScheduleRow) => [row.settings.advance, row.responseErrorPercent])).toEqual([
    ["conventional:4ms", expect.closeTo(150, 6)],
    ["atga:fallback=event,accumulate=off", 0],
  ]);
});

test("a row that deadlocks does not pass --fail-on-miss", () => {
  const place = new Workplace({ "t.yaml": fileOf(crossedLocks) });
  const { status, stdout } = place.tandem(["schedule", "t.yaml", "--vary=tasks.second.priority=1,2", "--fail-on-miss"]);
  expect([status, stdout]).toEqual([126, expect.stringMatching(/finished\n.*DEADLOCK\n/)]);
});

test("a slip in the key is bad input", () => {
  const result = new Workplace({ "t.yaml": fileOf(pair()) }).tandem(["schedule", "t.yaml", "--vary", "corse=1,2"]);
  expect(result).toEqual({ status: 125, stdout: "", stderr: expect.stringMatching(/^tandem: .*corse.*\n$/) });
});
