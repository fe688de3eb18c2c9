import { parseHTML } from "linkedom";
import { describe, expect, test } from "vitest";
import { exportProfile, InputError } from "../../dist/index.js";
import type { Profile } from "../../glue/api.js";
import { type Frame, selectFrames } from "../../tools/report/flame-frames.js";
import { awkwardImage, PROFILED_RUNS, SHOWN_NAMES, treeProfile } from "./profiles.js";
import { firmware, Workplace } from "./tandem.js";

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const numberOf = (text: string) => Number(text.replaceAll(",", ""));
const reports = (...files: string[]) => files.flatMap((file) => ["--report", file]);
const pageOf = (place: Workplace) => parseHTML(place.read("p.html").toString()).document;

/** The runs and cycles of each line of `disasm --profile` that has them. */
function costsIn(listing: string) {
  return [...listing.matchAll(/^ +([\d,]+) +([\d,]+) +\S+ +\S+% +(0x\w{8}) /gm)].map(([, runs, cycles, address]) => ({
    address: Number(address),
    runs: numberOf(runs),
    cycles: numberOf(cycles),
  }));
}

test.each(PROFILED_RUNS)("the self cycles of %s add up to the total in every format", (_, run) => {
  const place = new Workplace();
  const files = reports("p.json", "p.csv", "p.html", "p.speedscope.json", "callgrind.out.1");
  const { stdout } = place.tandem(["profile", ...run, "--top", "1000", ...files]);
  const { cycles, code, stacks }: Profile = place.json("p.json");
  const sumOf = (text: string | Buffer, pattern: RegExp) =>
    sum([...text.toString().matchAll(pattern)].map(([, figure]) => numberOf(figure)));
  const [stackRows, functionRows] = [...pageOf(place).querySelectorAll("tbody")].map((body) => [...body.children]);
  const frames = [...pageOf(place).querySelectorAll(".flame label[title]")].map((label) => label.getAttribute("title"));
  const listed = costsIn(place.tandem(["disasm", run[0], "--profile", "p.json"]).stdout);

  expect(cycles).toBeGreaterThan(1e6);
  expect([
    sumOf(stdout, /^ *[\d,]+ +([\d,]+) +\S+% +[\d,]+ +\S+% /gm),
    sumOf(place.read("p.csv"), /^function,[^,]+,\d+,\d+,\d+,(\d+),/gm),
    sum(functionRows.map((row) => numberOf(row.children[2].textContent!))),
    sumOf(frames.join("\n"), /^self: ([\d,]+)/gm),
    place.json("p.speedscope.json").profiles[0].events.at(-1).at,
    sumOf(place.read("callgrind.out.1"), /(?<!calls=.*\n)^0x\w+ (\d+)$/gm),
  ]).toEqual(Array(6).fill(cycles));
  expect(listed.sort((a, b) => a.address - b.address)).toEqual(
    code.map(({ address, runs, cycles }) => ({ address, runs, cycles })),
  );
  expect([
    sumOf(stdout, /^0x\w{8} +([\d,]+) /gm),
    sumOf(place.read("p.csv"), /^stack,.*,(\d+)$/gm),
    sum(stackRows.map((row) => numberOf(row.children[1].textContent!))),
  ]).toEqual(Array(3).fill(sum(stacks.map(({ peakBytes }) => peakBytes))));
});

test.each(["speedscope", "callgrind"] as const)("every way to a %s file gives the same text", (format) => {
  const place = new Workplace();
  const file = format === "speedscope" ? "p.speedscope.json" : "p.callgrind";
  const direct = place.tandem(["profile", firmware("hello.arm"), "--format", format, ...reports("p.json", file)]);
  const saved = place.tandem(["report", "p.json", "--format", format, "--report", `again.${file}`]);
  const texts = [direct.stdout, saved.stdout, place.read(file).toString(), place.read(`again.${file}`).toString()];
  expect(texts).toEqual(Array(4).fill(exportProfile(place.json("p.json"), format)));
  expect(direct.stderr).toMatch(/hello/i);
});

test("names stay text in a terminal, a page and CSV", () => {
  const place = new Workplace({ "a.elf": awkwardImage });
  const chain = ["_start", ...SHOWN_NAMES].join(" > ");
  const commands = [
    ["profile", "a.elf", ...reports("p.json", "p.html", "p.csv")],
    ["disasm", "a.elf", "--profile", "p.json"],
    ["disasm", "a.elf"],
    ["functions", "a.elf"],
    ["run", "a.elf", "--native", "*", ...reports("r.html", "r.csv")],
  ];
  for (const command of commands) {
    const { status, stdout, stderr } = place.tandem(command);
    expect(status).toBe(0);
    expect(stdout + stderr).not.toContain("\x1b");
    for (const name of SHOWN_NAMES) expect(stdout + stderr).toContain(name);
  }
  for (const file of ["p.html", "r.html"]) {
    const { document } = parseHTML(place.read(file).toString());
    expect(document.querySelectorAll("script, b")).toHaveLength(0);
    const cells = [...document.querySelectorAll("td")].map(({ textContent }) => textContent);
    expect(cells).toEqual(expect.arrayContaining(file === "p.html" ? [...SHOWN_NAMES, chain] : SHOWN_NAMES));
  }
  const csv = place.read("p.csv").toString();
  for (const field of ["'=1+1", "<script>", '"""><b>&amp;"', SHOWN_NAMES[3]])
    expect(csv).toContain(`\nfunction,${field},`);
  expect(place.read("r.csv").toString()).not.toMatch(/^"?=|,"=/m);
});

test("disasm prices each instruction, and leaves blank what has not run", () => {
  const place = new Workplace({ "a.elf": awkwardImage });
  place.tandem(["profile", "a.elf", "--report", "p.json"]);
  const { stdout } = place.tandem(["disasm", "a.elf", "=1+1", "--profile", "p.json"]);
  // On the ARM7TDMI, a store takes 2 cycles, a branch 3 and a load of the PC 5.
  expect(costsIn(stdout).map(({ cycles }) => cycles)).toEqual([2, 3, 5]);
  expect(stdout).toMatch(/^=1\+1: 10 self cycles \(16.1%\), 43 total cycles \(69.4%\), 1 call\n/);

  expect(place.tandem(["profile", "a.elf", "--max-cycles", "5", "--report", "p.json"]).status).toBe(124);
  const cut = place.tandem(["disasm", "a.elf", "leaf", "--profile", "p.json"]);
  expect(cut.stdout).toMatch(/^leaf: 0 self cycles \(0%\)\n.*\n +0x\w{8} +e12fff1e +bx +lr\n$/);
  expect(cut.stderr).toContain("reached the cycle limit, so this profile is of the run up to there");
});

test("a wrong request is refused with its cause, before anything runs", () => {
  const tree = treeProfile([-1, 0]);
  const files = {
    "tree.json": tree,
    "early.json": { ...tree, paths: undefined },
    "sum.json": { ...tree, cycles: 3 },
    "arcs.json": { ...tree, arcs: [{ ...tree.arcs[0], cycles: 9 }] },
    "two.json": { format: 1, kind: "collection", reports: [tree, treeProfile([-1, -1])] },
  };
  const place = new Workplace(
    Object.fromEntries(Object.entries(files).map(([name, it]) => [name, JSON.stringify(it)])),
  );
  const hello = firmware("hello.arm");
  const cases: [string[], RegExp][] = [
    [["run", hello, "--report", "callgrind.out"], /only `tandem profile` makes/],
    [["report", "two.json", "--format", "speedscope"], /one profile, and these reports have 2/],
    [["report", "early.json", "--format", "speedscope"], /no call tree/],
    [["report", "sum.json", "--format", "speedscope"], /has 3 cycles, but 2 in "functions"/],
    [["report", "arcs.json", "--format", "callgrind"], /"arcs" to f1/],
    [["disasm", hello, "--profile", "tree.json"], /build/],
  ];
  for (const [args, cause] of cases) {
    expect(place.tandem(args)).toEqual({ status: 125, stdout: "", stderr: expect.stringMatching(cause) });
  }
  expect(() => exportProfile(tree, "pprof" as never)).toThrow(InputError);
  expect(() => exportProfile({ kind: "run" } as never, "callgrind")).toThrow(/only a profile/);
});

test("functions of one name stay apart", () => {
  const { shared } = JSON.parse(
    exportProfile(
      treeProfile([-1, 0, 0], (n) => (n < 2 ? "init" : "(all)")),
      "speedscope",
    ),
  );
  expect(shared.frames).toEqual(["init", "init at 0x00000004", "(all) at 0x00000008"].map((name) => ({ name })));
});

describe.each([
  ["deep", (index: number) => index - 1],
  ["wide", (index: number) => (index === 0 ? -1 : 0)],
  ["bushy", (index: number) => (index - 1) >> 1],
  ["deep and forking", (index: number) => Math.max((index - 1) & ~1, -1)],
])("a %s tree of 50,000 paths", (_, parentOf) => {
  const profile = treeProfile(Array.from({ length: 50_000 }, (_, index) => parentOf(index)));

  test("has a small flame graph, in which no callee loses its width", () => {
    let count = 0;
    const visit = ({ subject, cycles, children }: Frame, row: number) => {
      count++;
      expect(row).toBeLessThanOrEqual(64);
      const inCallees = sum(children.map((child) => child.cycles));
      if (typeof subject !== "string") expect(subject.selfCycles + inCallees).toBe(cycles);
      for (const child of children) visit(child, row + 1);
    };
    const top = selectFrames(profile);
    visit(top, 1);
    expect(top.cycles).toBe(50_000);
    expect(count).toBeLessThanOrEqual(6000);
  });

  test("is exported whole", () => {
    expect(JSON.parse(exportProfile(profile, "speedscope")).profiles[0].events).toHaveLength(100_000);
    expect(exportProfile(profile, "callgrind").match(/^calls=/gm)).toHaveLength(50_000);
  });
});

test("a run with a quantum is not called exact", () => {
  const place = new Workplace();
  const rowOf = (sync: string) => {
    place.tandem(["run", firmware("hello.arm"), "--platform", "realview-eb", "--sync", sync, "--report", "r.json"]);
    return place.tandem(["report", "r.json"]).stdout.split("\n")[2];
  };
  expect(rowOf("exact")).toMatch(/ at \d+ MHz +[\d,]+ +exact /);
  expect(rowOf("quantum:10us")).toContain(" approximate ");
});

test("a saved run says where it faulted", () => {
  const place = new Workplace();
  expect(place.tandem(["run", firmware("rtos.m3"), "--report", "r.json"]).status).toBe(126);
  expect(place.tandem(["report", "r.json"]).stdout).toMatch(/^Fault:\nAt 0x\w{8}, in .*uart_write/m);
});

test("a core that does not exist is refused before the run", () => {
  expect(new Workplace().tandem(["profile", firmware("hello.arm"), "--core", "x"])).toMatchObject({
    status: 125,
    stdout: "",
    stderr: expect.stringContaining('there is no core "x"'),
  });
});
