import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { Workplace } from "./tandem.js";
import { crossedLocks, fileOf, pair } from "./task-sets.js";

const MS = 1e6;
const placeWith = (taskSet: object, files = {}) => new Workplace({ "t.yaml": fileOf(taskSet), ...files });
const lines = (text: string) => text.split("\n").map((line) => line.trim().split(/ {2,}/));

interface TraceEvent {
  ph: string;
  cat?: string;
  name: string;
  ts: number;
  dur: number;
}

test("a run shows, saves and traces its schedule, and a miss can fail it", () => {
  const place = placeWith(pair());
  const outputs = ["--report", "r.json", "--report", "r.csv", "--report", "r.html", "--trace", "trace.json"];
  const { status, stdout, stderr } = place.tandem(["schedule", "t.yaml", "--fail-on-miss", ...outputs]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^tandem: 1 of 12 jobs missed a deadline in 35.0 ms .*\ntandem: .* missed by slow \(1\)\n$/);
  expect(lines(stdout)[2].slice(0, 5)).toEqual(["slow", "5", "1", "6.00 ms", "6.80 ms"]);
  expect(lines(stdout)[5].slice(0, 3)).toEqual(["0", "97.1%", "34.0 ms"]);
  const slow = { name: "slow", jobs: 5, missed: 1, responseNs: { min: 6 * MS, mean: 6.8 * MS, max: 8 * MS } };
  expect(place.json("r.json")).toMatchObject({ format: 1, tasks: [{ name: "fast", jobs: 7 }, slow] });
  expect(place.read("r.csv").toString()).toContain("\ntask,slow,5,5,1,0,6000000,6800000,");

  const events: TraceEvent[] = place.json("trace.json").traceEvents;
  const slices = events.filter(({ cat }) => cat === "task").map(({ name, ts, dur }) => `${name} ${ts}+${dur}`);
  expect(slices.slice(0, 3)).toEqual(["fast 0+2000", "slow 2000+3000", "fast 5000+2000"]);
  expect(events.filter(({ cat }) => cat === "miss").map(({ ts }) => ts)).toEqual([7000]);
  expect(["i", "b", "e"].map((phase) => events.filter(({ ph }) => ph === phase).length)).toEqual([13, 12, 12]);

  expect(place.tandem(["report", "r.json", "--report", "again.html"]).stdout).toBe(stdout);
  expect(place.read("again.html").toString()).toBe(place.read("r.html").toString());
  expect(place.read("r.html").toString().split('aria-label="Gantt chart"')).toHaveLength(3);
});

test("settings and shortcuts change the run, and saved runs are compared", () => {
  const place = placeWith(pair("the fast one"));
  const run = (...args: string[]) => place.tandem(["schedule", "t.yaml", "-q", ...args]);
  expect(run("--policy", "edf", "--fail-on-miss", "--report", "a.json")).toMatchObject({ status: 0, stderr: "" });
  const changes = ["--set", "tasks.the fast one.priority=0", "--duration", "70ms", "--gantt", "40ms..45ms"];
  expect(run(...changes, "--report", "b.json").status).toBe(0);
  expect(place.json("b.json")).toMatchObject({
    tasks: [{ jobs: 14 }, { responseNs: { max: 4 * MS } }],
    gantt: [{ subject: "chosen", fromNs: 40 * MS, toNs: 45 * MS }],
  });
  const [titles, first, second] = lines(place.tandem(["report", "a.json", "b.json", "a.json"]).stdout).slice(1);
  expect([titles[1], first[1], second[1]]).toEqual(["policy", "edf", "fixed-priority"]);
});

test("a deadlock is told with its status, and reported", () => {
  const place = placeWith(crossedLocks);
  const { status, stderr } = place.tandem(["schedule", "t.yaml", "-q", "--report", "r.json"]);
  expect([status, place.json("r.json").outcome]).toEqual([126, "deadlock"]);
  expect(stderr).toMatch(/^tandem: (?=.*first)(?=.*second).*\n$/);
});

test("Ctrl-C leaves a whole report and a whole trace, which until then has another name", async () => {
  const place = placeWith({ ...pair(), duration: "1000h" });
  const { child, ended } = place.start(["schedule", "t.yaml", "--report", "r.json", "--trace", "trace.json"]);
  const files = () => readdirSync(place.folder).sort().join();
  await vi.waitFor(() => expect(files()).toMatch(/^\.tandem-partial-[^,]*,t.yaml$/), { timeout: 60_000, interval: 10 });
  child.kill("SIGINT");
  expect([(await ended).status, files()]).toEqual([130, "r.json,t.yaml,trace.json"]);
  const { outcome, tasks } = place.json("r.json");
  const jobs = place.json("trace.json").traceEvents.filter(({ ph }: TraceEvent) => ph === "e");
  expect([outcome, jobs.length]).toEqual(["interrupted", tasks[0].finished + tasks[1].finished]);
});

test("names stay text", () => {
  const names = ['=<b>"x",\x1b[2J\n', "__proto__"];
  const place = placeWith(pair(...names));
  const outputs = ["--report", "r.csv", "--report", "r.html", "--trace", "trace.json"];
  const { status, stdout } = place.tandem(["schedule", "t.yaml", ...outputs]);
  expect([status, lines(stdout)[1][0]]).toEqual([0, '=<b>"x",\\x1b[2J\\x0a']);
  expect(place.read("r.csv").toString()).toContain(`task,"'=<b>""x"",\\x1b[2J\\x0a",7,`);
  expect(place.read("r.html").toString()).not.toContain("<b>");
  const traced = place.json("trace.json").traceEvents.filter(({ cat }: TraceEvent) => cat === "task");
  expect(traced.slice(0, 2).map(({ name }: TraceEvent) => name)).toEqual(names);
});

test.each([
  [["--gantt", "2ms..1ms"], /--gantt: "2ms..1ms" does not end after it starts/],
  [["--gantt", "0..1ms"], /--gantt needs a --report/],
  [["--trace", "app.elf"], /cannot write the trace to app.elf: it is an input/],
  [["--trace", "x.json", "--report", "./x.json"], /both name x.json/],
  [["--trace", "x.json", "--cores", "0"], /cores/],
  [["--trace", "x.json", "--vary", "cores=1,2"], /--trace is for one run/],
])("%j is refused in one line, and leaves no file", (args, message) => {
  const place = placeWith({ ...pair(), image: "app.elf" }, { "app.elf": "kept" });
  const { status, stdout, stderr } = place.tandem(["schedule", "t.yaml", ...args]);
  expect([status, stdout, stderr.split("\n")]).toEqual([125, "", [expect.stringMatching(message), ""]]);
  expect([readdirSync(place.folder).sort(), place.read("app.elf").toString()]).toEqual([["app.elf", "t.yaml"], "kept"]);
});

test("a generated file runs with the load that was asked for", () => {
  const { stdout } = new Workplace().tandem(["generate", "--kind", "S", "--load", "50%", "--cores", "2"]);
  const place = new Workplace({ "t.yaml": stdout });
  const { cores } = JSON.parse(place.tandem(["schedule", "t.yaml", "--format", "json"]).stdout);
  expect(cores).toMatchObject([{ use: expect.closeTo(0.5, 1.5) }, { use: expect.closeTo(0.5, 1.5) }]);
});
