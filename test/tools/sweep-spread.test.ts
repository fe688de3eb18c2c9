/** Sweeps on several cores and hosts, and those that are stopped half-way. */
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { renderCsv } from "../../tools/report/csv.js";
import { renderHtml } from "../../tools/report/html.js";
import { merge } from "../../tools/report/merge.js";
import { renderText } from "../../tools/report/terminal.js";
import type { ScheduleRow } from "../../tools/schedule/report.js";
import { identify } from "../../tools/sweep/identity.js";
import type { SweepReport, SweepRow } from "../../tools/sweep/report.js";
import { shareOf } from "../../tools/sweep/shards.js";
import { conditions, row, sweepOf } from "./saved-reports.js";
import { firmware, projectFile, Workplace } from "./tandem.js";
import { fileOf, pair } from "./task-sets.js";

const picture = readFileSync(projectFile("firmware/jpeg/sample.bmp"));
const sweepJpeg = (...options: string[]) => [
  ...["sweep", firmware("jpeg.arm"), "--native", "dct,zigzag", "--repeat", "1", ...options],
  ...["--", "in.bmp", "out.jpg"],
];
const simulated = ({ number, native, cycles, functions, outputMatches, command }: SweepRow) => ({
  number,
  native,
  cycles,
  functions,
  outputMatches,
  command,
});
const journals = (place: Workplace) => readdirSync(place.folder).filter((name) => name.endsWith(".rows"));
const savedLines = (place: Workplace) =>
  journals(place).flatMap((name) => place.read(name).toString().split("\n").slice(1));

test("a killed sweep resumes, and more jobs or shards give the same rows", async () => {
  const place = new Workplace({ "in.bmp": picture });
  const { child, ended } = place.start(sweepJpeg("--report", "s.json"), { ...process.env, TMPDIR: place.folder });
  await vi.waitFor(() => expect(savedLines(place).length).toBeGreaterThan(1), { timeout: 60_000, interval: 2 });
  child.kill("SIGKILL");
  await ended;
  const saved = savedLines(place).map((line) => JSON.parse(line.slice(line.indexOf(" "))).spanMs);
  appendFileSync(place.path(journals(place)[0]), `\n${savedLines(place)[1].slice(0, 90)}`);

  const resumed = place.tandem(sweepJpeg("--report", "s.json"));
  expect(resumed).toMatchObject({
    status: 0,
    stderr: `tandem: resuming with ${saved.length} of 4 rows already done\n`,
  });
  const whole: SweepReport = place.json("s.json");
  expect(whole.rows.slice(0, saved.length).map(({ spanMs }) => spanMs)).toEqual(saved);
  expect([whole.complete, journals(place), whole.rows.some(({ contended }) => contended)]).toEqual([true, [], false]);

  for (const shard of [1, 2])
    place.tandem(sweepJpeg("--shard", `${shard}/2`, "--jobs", "2", "--report", `${shard}.json`));
  expect(place.json("2.json").rows.map(({ number }) => number)).toEqual([1, 3]);
  const merged: SweepReport = JSON.parse(place.tandem(["report", "2.json", "1.json", "--format", "json"]).stdout);
  expect({ ...merged, rows: merged.rows.map(simulated) }).toEqual({ ...whole, rows: whole.rows.map(simulated) });
  for (const each of merged.rows) {
    expect(each).toMatchObject({ contended: true, speedup: merged.rows[0].hostSeconds! / each.hostSeconds! });
  }
});

/** A task set whose policy is a file, which runs `statement` when it is loaded. */
const policy = (statement: string) => `${statement}; export default () => { throw new Error("no policy"); }`;

test("rows of other inputs are neither resumed nor lost, and a finished sweep is measured again", async () => {
  const hold = 'import fs from "node:fs"; while (fs.existsSync("hold")) fs.writeFileSync("held", "")';
  const place = new Workplace({ "t.yaml": fileOf(pair()), "p.js": policy(hold), hold: "" });
  const args = ["schedule", "t.yaml", "--vary", "policy=edf,p.js", "--report", "s.json"];
  const { child, ended } = place.start(args);
  await vi.waitFor(() => expect(existsSync(place.path("held"))).toBe(true), { timeout: 60_000 });
  child.kill("SIGINT");
  expect(await ended).toMatchObject({
    status: 130,
    stderr: expect.stringMatching(/1 row of 2; the same command resumes/),
  });
  rmSync(place.path("hold"));
  const [first] = place.json("s.json").rows;

  writeFileSync(place.path("t.yaml"), fileOf(pair("other")));
  expect(place.tandem(args).stderr).toMatch(/^tandem: s.json.\w+.rows holds rows of another sweep/);
  expect(place.json("s.json").rows[0].report.tasks[0].name).toBe("other");
  writeFileSync(place.path("t.yaml"), fileOf(pair()));
  place.tandem(args);
  expect([place.json("s.json").rows[0], journals(place)]).toEqual([first, []]);
  place.tandem(args);
  expect(place.json("s.json").rows[0].spanMs).not.toEqual(first.spanMs);
});

test("a row that exits, throws or never ends costs only itself", () => {
  const place = new Workplace({
    "t.yaml": fileOf(pair()),
    "endless.js": policy("for (;;);"),
    "exits.js": policy("process.exit(0)"),
    "throws.js": policy('setTimeout(() => { throw new Error("late"); }); await new Promise(() => {})'),
  });
  const vary = ["--vary", "policy=endless.js,exits.js,throws.js,edf", "--timeout", "2s"];
  const { status, stdout } = place.tandem(["schedule", "t.yaml", ...vary, "--jobs", "2", "--format", "json"]);
  expect([status, ...JSON.parse(stdout).rows.map(({ problem }: ScheduleRow) => problem)]).toEqual([
    0,
    "did not stop at the time limit",
    "the simulator ended without a result",
    "the simulator failed: late",
    undefined,
  ]);
});

test.runIf(process.platform === "linux")("a finished row leaves no thread and no target memory behind", () => {
  const probe = `import fs from "node:fs";
    const gibibytes = /VmSize:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1] / 2 ** 20;
    fs.appendFileSync("sizes", gibibytes + " ");
    globalThis.kept = new WebAssembly.Memory({ initial: 65536 })`;
  const place = new Workplace({ "t.yaml": fileOf(pair()), "p.js": policy(probe) });
  place.tandem(["schedule", "t.yaml", "--policy", "p.js", "--vary", "seed=1,2,3,4,5,6"]);
  const sizes = place.read("sizes").toString().trim().split(" ").map(Number);
  expect(sizes).toHaveLength(6);
  expect(Math.max(...sizes) - sizes[0]).toBeLessThan(4);
});

test("what an input imports, includes or names is part of a sweep's identity", () => {
  const place = new Workplace({
    "t.yaml": "policy: p.ts",
    "p.ts": 'import "./more.js";',
    "more.ts": "",
    "e.c": "#include <deep.h>",
  });
  mkdirSync(place.path("include"));
  const ids = ["unrelated", "more.ts", "include/deep.h"].map((name) => {
    const id = () => identify({}, [place.path("t.yaml"), place.path("e.c")], [`-I${place.path("include")}`]);
    const before = id();
    writeFileSync(place.path(name), "changed");
    return id() === before;
  });
  expect(ids).toEqual([true, false, false]);
});

test.each([
  [1, 7, 3],
  [2, 3, 4],
  [9, 2, 4],
  [1, 2, 5],
])("%i groups of %i rows are shared out among %i shards", (groups, size, count) => {
  const shares = Array.from({ length: count }, (_, at) => shareOf({ number: at + 1, count }, groups, size));
  const rows = Array.from({ length: groups * size }, (_, at) => [Math.floor(at / size), at % size] as const);
  for (const each of rows) expect(shares.filter((isOwn) => isOwn(...each))).toHaveLength(1);
  const sizes = shares.map((isOwn) => rows.filter((each) => isOwn(...each)).length);
  expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(groups >= count ? size : 1);
});

/** One of three shards, each with the reference and one row. `slowness` is that of its host. */
function shard(number: number, { host = "host A", slowness = 1, fromMs = 100 * number, ...rest } = {}) {
  const rowNames = [[""], ["none", "a", "b", "c"]];
  const placed = (place: number, hostSeconds: number, atMs: number) => ({
    ...{ number: place, hostSeconds: hostSeconds * slowness, spanMs: [atMs, atMs + 10] },
    conditions: { ...conditions, host },
  });
  const rows = [
    row("", 0, 1, placed(1, 8, fromMs)),
    row(rowNames[1][number], 0, 4, placed(number + 1, 2, fromMs + 10)),
  ];
  const report = sweepOf(rows, { sweepId: "one", shards: { count: 3, held: [number], rowNames }, ...rest });
  return { path: `${number}.json`, report: report as SweepReport };
}

test("missing shards and rows are named, and can be merged in later", () => {
  const partial = merge([shard(3), shard(1), shard(1)]) as SweepReport;
  expect(partial).toMatchObject({ complete: false, rows: [{ number: 1 }, { number: 2 }, { number: 4 }] });
  expect(renderText(partial)).toContain("Missing shards: 2/3.\nMissing rows, 1 of 4: 3.\nMissing row 3 is b.\n");
  const whole = merge([{ path: "partial.json", report: partial }, shard(2)]);
  expect(whole).toEqual(merge([shard(1), shard(2), shard(3)]));
  expect(whole).toMatchObject({ complete: true, shards: undefined });
  expect(renderText(whole)).not.toMatch(/Missing|~/);
});

test.each([
  [{ sweepId: "another" }, /not shards of one sweep/],
  [{ sweepId: undefined, shards: undefined }, /not shards of one sweep/],
  [{ image: { name: "app.elf", sha256: "cd" } }, /different builds/],
  [{ shards: { count: 4, held: [2], rowNames: [] } }, /into 3 and 4 shards/],
])("a shard with %j is refused", (difference, cause) => {
  expect(() => merge([shard(1), shard(2, difference as object)])).toThrow(cause);
});

test("speed-ups stay within a host, and shards that ran side by side on one are marked", () => {
  const merged = merge([shard(1), shard(2, { host: "host B", slowness: 10, fromMs: 100 }), shard(3, { fromMs: 105 })]);
  const { rows } = merged as SweepReport;
  expect(
    rows.map((each) => `${each.native} ${each.conditions!.host} ${each.speedup} ${each.contended ?? false}`),
  ).toEqual([" host A 1 true", " host B 1 false", "a host A 4 true", "b host B 4 false", "c host A 4 true"]);
  for (const render of [renderText, renderHtml]) expect(render(merged)).toMatch(/~2.00 s.*~4.00x.*under contention/s);
  expect(renderCsv(merged)).toMatch(/startedAt,contended.*host A,3,[^,]+,true.*host B,3,[^,]+,false/s);
});

test("paths and arguments stay text in a Slurm script", () => {
  const awkward = `it's "$HOME" \`id\` %j\n#SBATCH --x`;
  const place = new Workplace();
  mkdirSync(place.path(awkward));
  const cwd = place.path(awkward);
  writeFileSync(`${cwd}/${awkward}`, fileOf(pair()));
  const options = [
    "--vary",
    "policy=edf,fifo",
    "--slurm",
    `${awkward}.sh`,
    "--shards=2",
    "--report",
    `${awkward}.json`,
  ];
  expect(place.tandem(["schedule", awkward, ...options], { cwd }).status).toBe(0);
  const script = `${cwd}/${awkward}.sh`;
  expect(readFileSync(script, "utf8")).not.toMatch(/^#SBATCH/m);
  mkdirSync(`${script}.shards`);
  place.execute(script, ["shard"], { env: { ...process.env, SLURM_ARRAY_TASK_ID: "2" } });
  expect(place.execute(script, ["merge"])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("Missing shards: 1/2."),
  });
  expect(place.json(`${awkward}/${awkward}.json`).rows).toMatchObject([
    { name: awkward, settings: { policy: "fifo" } },
  ]);
});
