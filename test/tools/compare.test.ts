import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Profile } from "../../glue/index.js";
import { profileOf } from "../support/library.js";
import { firmware, Workplace } from "./tandem.js";

const [arm, thumb] = ["jpeg.arm", "jpeg.thumb"].map((name) => readFileSync(firmware(name)));
const named = (profile: Profile) => ({ ...profile, image: { ...profile.image, name: "app.elf" } });
const [base, slower] = [named(await profileOf(arm)), named(await profileOf(thumb))];
const withReports = (files = {}) =>
  new Workplace({ "base.json": JSON.stringify(base), "slower.json": JSON.stringify(slower), ...files });

test("an image passes against its own profile, and a slower build fails", () => {
  const place = new Workplace({ "app.elf": arm, "thumb.elf": thumb });
  expect(place.tandem(["profile", "app.elf", "--report", "base.json"]).status).toBe(0);
  const same = place.tandem(["compare", "base.json", "app.elf"]);
  expect(same.status).toBe(0);
  expect(same.stdout).toContain(`passed: ${place.json("base.json").cycles.toLocaleString("en")} cycles, as in`);

  const options = ["--threshold", "1%", "--threshold", "dct=5", "--format", "json", "--report", "out.json"];
  const { status, stdout, stderr } = place.tandem(["compare", "base.json", "thumb.elf", ...options]);
  expect(status).toBe(1);
  expect(stderr).toContain("checksum");
  expect(JSON.parse(stdout)).toEqual(place.json("out.json"));
  expect(place.json("out.json").failures).toEqual(["the whole run is past its threshold", "dct is past its threshold"]);
});

test("the status is the comparison's, and not the guest's", () => {
  const place = new Workplace({ "app.elf": readFileSync(firmware("hello.arm")) });
  expect(place.tandem(["run", "app.elf", "--report", "base.json", "--", "7"]).status).toBe(7);
  const compare = (...args: string[]) => place.tandem(["compare", "base.json", "app.elf", "--threshold=50%", ...args]);
  const outcome = (status: number, line: string) => ({ status, stdout: expect.stringContaining(line) });
  expect(compare("--", "7")).toMatchObject(outcome(0, "warning: both runs exited with status 7"));
  expect(compare("--", "7", "x")).toMatchObject(outcome(1, "failed: the runs differ in their guest arguments"));
  expect(compare("--allow-mismatch", "--", "7", "x")).toMatchObject(outcome(0, "warning: the runs differ"));
  expect(compare("--max-cycles=100", "--", "7")).toMatchObject(outcome(1, "cut short by the cycle limit"));
});

test("the table shows every function that fails, whatever --top says", () => {
  const options = ["--threshold", "dct,quantize=0", "--self", "--top", "1"];
  const { status, stdout } = withReports().tandem(["compare", "base.json", "slower.json", ...options]);
  const [before, now] = [base, slower].map(({ functions }) => functions.find(({ name }) => name === "dct")!.selfCycles);
  const counts = [before, now, now - before].map((count) => count.toLocaleString("en"));
  const rows = stdout.split("\n").map((line) => line.trim().split(/\s{2,}/));
  expect(status).toBe(1);
  expect(
    rows
      .filter((row) => row[6] === "OVER")
      .map((row) => row[7])
      .sort(),
  ).toEqual(["dct", "quantize"]);
  expect(rows.find((row) => row[7] === "dct")!.slice(0, 3)).toEqual([counts[0], counts[1], `+${counts[2]}`]);
  expect(stdout).toMatch(/^\d+ more functions changed; see --top$/m);
});

test("a hostile name stays text in the terminal and in Markdown", () => {
  const name = "<script>|`\x1b[2J\n# x";
  const functions = base.functions.map((each) => (each.name === "dct" ? { ...each, name } : each));
  const place = withReports({ "odd.json": JSON.stringify({ ...base, functions }) });
  const print = (format: string) =>
    place.tandem(["compare", "base.json", "odd.json", "--threshold", "*=0", "--format", format]).stdout;
  const [table, markdown] = [print("table"), print("markdown")];
  expect(table).toContain("<script>");
  expect(table + markdown).not.toContain("\x1b");
  expect(markdown.match(/^#.*/gm)).toEqual(["### Cycles of `app.elf`: FAILED"]);
  expect(markdown.replace(/^```text\n.*?^```$/ms, "")).not.toContain("<script>");
  expect(markdown.match(/^\|.*/gm)!.map((row) => row.split("|").length)).toEqual([10, 10, 10, 10, 10]);
});

test.each([
  ["none.json base.json", "none.json: no such file"],
  ["base.json none.elf", "none.elf: no such file"],
  ["app.elf base.json", "the baseline is a saved report; make one with: tandem profile app.elf"],
  ["base.json cut.json", "cut.json: it is not JSON"],
  ["sweep.json base.json", 'its kind is "sweep"'],
  ["base.json app.elf --threshold fast", '"fast" is not a threshold'],
  ["base.json slower.json --threshold dtc=1%", 'the threshold for "dtc" matches nothing'],
  ["base.json slower.json --cpu cortex-m3", "--cpu is for running an image"],
  ["base.json app.elf --report base.json", "it is an input of this run"],
  ["base.json app.elf --report out.html", "a comparison is saved as JSON"],
])("compare %s is refused", (words, message) => {
  const place = withReports({ "app.elf": arm, "cut.json": '{"format":', "sweep.json": '{"format":1,"kind":"sweep"}' });
  const { status, stdout, stderr } = place.tandem(["compare", ...words.split(" ")]);
  expect([status, stdout, stderr.split("\n").length]).toEqual([125, "", 2]);
  expect(stderr).toContain(message);
  expect(place.json("base.json")).toEqual(base);
});
