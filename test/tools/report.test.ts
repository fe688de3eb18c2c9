import fc from "fast-check";
import { expect, test } from "vitest";
import { paretoFront, withRecommendation } from "../../tools/sweep/trade-off.js";
import { awkwardSweep, conditions, row, sweepOf } from "./saved-reports.js";
import { firmware, Workplace } from "./tandem.js";

const placeWith = (reports: Record<string, unknown>) =>
  new Workplace(Object.fromEntries(Object.entries(reports).map(([name, report]) => [name, JSON.stringify(report)])));
const first = sweepOf([row("", 0, 1), row("dct", 0.5, 10), row("scan", 2, 20)]);

test("the front and the recommendation follow their definitions", () => {
  const anyRow = fc
    .tuple(fc.integer({ min: -3, max: 3 }), fc.integer({ min: 1, max: 5 }), fc.boolean())
    .map(([error, speedup, outputMatches]) => row("f", error, speedup, { outputMatches }));
  const property = fc.property(fc.array(anyRow), fc.nat(3), (rows, bound) => {
    const right = rows.filter(({ outputMatches }) => outputMatches);
    const error = ({ errorPercent }) => Math.abs(errorPercent);
    const beats = (a, b) =>
      error(a) <= error(b) && a.speedup >= b.speedup && (error(a) < error(b) || a.speedup > b.speedup);
    const front = paretoFront(rows);
    expect(rows.map((each) => front.includes(each))).toEqual(
      rows.map((each) => each.outputMatches && !right.some((other) => beats(other, each))),
    );
    const within = right.filter((each) => error(each) <= bound);
    const best = withRecommendation(sweepOf(rows), bound).recommended!.map((index) => rows[index]);
    expect(best.every((each) => within.includes(each))).toBe(true);
    expect(best.map(({ speedup }) => speedup)).toEqual(
      within.length > 0 ? [Math.max(...within.map(({ speedup }) => speedup))] : [],
    );
  });
  fc.assert(property, { seed: 1 });
});

test("the extension chooses the format, and names stay text", () => {
  const place = placeWith({ "s.json": awkwardSweep });
  const reports = ["a.CSV", "a.html", "a.out"].flatMap((name) => ["--report", name]);
  const { status, stdout } = place.tandem(["report", "s.json", "--max-error", "0", ...reports]);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/exact \(c, fitted\): .* 4.00x.*\n {2}tandem run exact\n$/),
  ]);
  expect(place.json("a.out")).toEqual({ ...awkwardSweep, maxErrorPercent: 0, recommended: [1] });
  const csv = place.read("a.CSV").toString();
  expect(csv).toContain("\n'=1+1,c,fitted,8800,-12,,0.025,,40,true,true,false,");
  expect(csv).toContain(`\n"</title></svg><script>document.title=""ran""</script>&amp;",c,`);
  expect(place.tandem(["report", "a.out", "--format", "csv"]).stdout).toBe(csv);
  expect(place.read("a.html").toString()).not.toMatch(/<script|<b>/);
});

test("merged rows keep their own speed-ups, and each host has its own front", () => {
  const later = { conditions: { ...conditions, startedAt: "2026-01-02T00:00:00.000Z" } };
  const elsewhere = { conditions: { ...conditions, host: "host B" }, hostSeconds: 50 };
  const place = placeWith({
    "a.json": first,
    "b.json": sweepOf([row("", 0, 1, later), row("put", 0.1, 12, { ...later, hostSeconds: 7 })]),
    "c.json": sweepOf([row("", 0, 1, elsewhere), row("dct", 0.5, 3, elsewhere)]),
  });
  const { stdout } = place.tandem(["report", "a.json", "b.json", "c.json", "--max-error", "1%", "--report", "m.json"]);
  const merged = place.json("m.json");
  expect([merged.rows.map(({ speedup }) => speedup), merged.recommended]).toEqual([
    [1, 10, 20, 1, 12, 1, 3],
    [4, 6],
  ]);
  expect(stdout).toMatch(/^On host A.*10.0x +same\n.*^On host B.*3.00x +same +\*\n/ms);
  expect(JSON.parse(place.tandem(["report", "m.json", "a.json", "--format", "json"]).stdout)).toEqual(merged);
});

test("long names are cut, stay distinct and are spelt out once", () => {
  const [one, two] = ["a", "b"].map((end) => `${"n".repeat(200)}${end}`);
  const place = placeWith({ "s.json": sweepOf([row("", 0, 1), row(one, 1, 2), row(two, 2, 3)]) });
  const lines = Buffer.from(place.tandem(["report", "s.json"]).stdout, "latin1")
    .toString()
    .split("\n");
  const start = `${"n".repeat(35)}…`;
  expect(lines.slice(2, 4).map((line) => line.split(" ")[0])).toEqual([start, `${start}2`]);
  expect(lines.filter((line) => line.length > 160)).toEqual([`${start} is ${one}`, `${start}2 is ${two}`]);
});

test("each error of a function is shown once", () => {
  const [dct, scan, otherScan] = [row("dct", 1, 2), row("scan", 2, 2), row("scan", 3, 2)];
  const both = row("dct", 3, 4, { native: ["dct", "scan"], functions: [...dct.functions, ...scan.functions] });
  const { stdout } = placeWith({ "s.json": sweepOf([dct, scan, otherScan, both]) }).tandem(["report", "s.json"]);
  expect(stdout.split("each function:\n")[1].replace(/ +/g, " ").split("\n").slice(1, -1)).toEqual([
    "scan c fitted - +3.00%",
    "dct,scan c fitted +1.00% +2.00%",
    "The other rows only repeat these errors.",
  ]);
});

test("a short reference and the sweep's own profile get a caveat", () => {
  const place = placeWith({
    "plain.json": first,
    "s.json": sweepOf([row("", 0, 1, { hostSeconds: 0.1 }), row("dct", 0, 2, { timing: "profile" })]),
  });
  expect(place.tandem(["report", "s.json"]).stdout).toMatch(/warm-up.*this very input/s);
  expect(place.tandem(["report", "plain.json"]).stdout).not.toMatch(/warm-up|this very input/);
});

test.each([
  ["in a code page", Buffer.from(JSON.stringify(sweepOf([row("Götü", 0, 1)])), "latin1"), "not text in UTF-8"],
  ["empty", "\n", "it is empty"],
  ["with a trailing comma", '{\n"format": 1,\n}', "not JSON (line 3)"],
])("a file that is %s is refused with the cause", (_, contents, cause) => {
  expect(new Workplace({ "s.json": contents }).tandem(["report", "s.json"])).toMatchObject({
    status: 125,
    stderr: expect.stringContaining(cause),
  });
});

test("runs and profiles are shown and merged too", () => {
  const place = new Workplace();
  const hello = firmware("hello.arm");
  place.tandem(["run", hello, "--native", "main", "--report", "r.json", "--report", "r.csv"]);
  place.tandem(["profile", hello, "--report", "p.json"]);
  place.tandem(["run", hello, "--report", "other.json", "--", "word"]);
  const { stdout } = place.tandem(["report", "r.json", "p.json", "--report", "m.json", "--report", "m.html"]);
  expect(stdout).toMatch(/^Runs:.*exited with status 0.*^Profile:.* main$/ms);
  expect(place.json("m.json").reports).toEqual([place.json("r.json"), place.json("p.json")]);
  expect(place.tandem(["report", "m.json"]).stdout).toBe(stdout);
  expect(place.read("r.csv").toString()).toContain(
    `\nmain,translated,counted,exited,0,${place.json("r.json").cycles},`,
  );
  expect(place.tandem(["report", "m.json", "other.json"]).stderr).toMatch(/different guest arguments/);
});

test.each([
  [{ ...first, image: { name: "app.elf", sha256: "cd" } }, /a.json and b.json: .* different builds/],
  [{ ...first, args: [] }, /different guest arguments/],
  [sweepOf([row("", 0, 1, { cycles: 5 })]), /different inputs/],
  [{ ...first, format: 2 }, /b.json: .*format/],
  [{ format: 1, kind: "fit" }, /b.json: .*kind is "fit"/],
  [sweepOf([row("dct", 0, 1, { speedup: "2" })]), /rows.0.speedup/],
])("a report that does not fit is refused: %#", (second, cause) => {
  const place = placeWith({ "a.json": first, "b.json": second, "old.json": "kept" });
  const { status, stdout, stderr } = place.tandem(["report", "a.json", "b.json", "--report", "old.json"]);
  expect([status, stdout, stderr.split("\n").length, place.json("old.json")]).toEqual([125, "", 2, "kept"]);
  expect(stderr).toMatch(cause);
});
