import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import type { SweepRow } from "../../tools/sweep/report.js";
import { writeElf } from "../support/elf-writer.js";
import { echoImage } from "./guests.js";
import { command, firmware, projectFile, words, Workplace } from "./tandem.js";

const jpeg = firmware("jpeg.arm");
const sample = { "in.bmp": readFileSync(projectFile("firmware/jpeg/sample.bmp")) };
const once = ["--repeat", "1"];
const files = ["--", "in.bmp", "out.jpg"];

test("translated rows are exact, and no file changes", () => {
  const place = new Workplace({ ...sample, "out.jpg": "mine" });
  const result = place.tandem([
    "sweep",
    jpeg,
    "--native",
    "dct,quant*,zigzag",
    ...once,
    "--report",
    "s.json",
    ...files,
  ]);
  const { rows, complete }: { rows: SweepRow[]; complete: boolean } = place.json("s.json");
  expect([result.status, result.stderr, complete]).toEqual([0, "", true]);
  expect(rows.map(({ native }) => native.map((name) => name[0]).join("")).join()).toBe(",d,q,z,qz,dz,dq,dqz");
  expect(result.stdout).toMatch(/^all +translated +counted +[\d,]+ +0% .*x +same\b/m);
  expect([readdirSync(place.folder).sort(), `${place.read("out.jpg")}`]).toEqual([
    ["in.bmp", "out.jpg", "s.json"],
    "mine",
  ]);

  place.tandem(["run", jpeg, "--report", "r.json", ...files]);
  const { cycles } = place.json("r.json");
  for (const row of rows) {
    expect(row).toMatchObject({ timing: "counted", cycles, errorPercent: 0, outputMatches: true });
    expect(row.functions!.map(({ errorPercent }) => errorPercent)).toEqual(row.native.map(() => 0));
    expect(row.speedup).toBe(rows[0].hostSeconds! / row.hostSeconds!);
  }
});

test("equivalents stand beside translated rows, each with its own timing", () => {
  const place = new Workplace(sample);
  const impl = ["--impl", projectFile("firmware/jpeg/equivalents.ts"), "--timing", "dct=fixed:10"];
  place.tandem([
    "sweep",
    jpeg,
    "--native",
    "dct,put_segment",
    ...impl,
    "--repeat",
    "2",
    "--report",
    "s.json",
    ...files,
  ]);
  const rows: SweepRow[] = place.json("s.json").rows;
  expect(rows.map(({ native, engine, timing }) => `${native.toSorted()} ${engine} ${timing}`).sort()).toEqual([
    " interpreter counted",
    "dct assemblyscript fixed:10",
    "dct translated counted",
    "dct,put_segment assemblyscript+translated counted+fixed:10",
    "dct,put_segment translated counted",
    "put_segment translated counted",
  ]);
  const estimated = rows.find(({ timing }) => timing === "fixed:10")!;
  expect(estimated.errorPercent).toBeLessThan(0);
  expect(estimated.errorPercent).toBeCloseTo(100 * (estimated.cycles! / rows[0].cycles! - 1), 9);
  expect(rows.filter(({ outputMatches }) => !outputMatches)).toEqual([]);
});

test.each([
  ["is wrong", "", /differs from the reference in stdout, the file out.jpg/, "DIFFERS"],
  ["faults", "unreachable();", /faulted/, "FAILED"],
  ["never returns", "while (true) {}", /time limit/, "FAILED"],
])("a row whose equivalent %s costs only itself", (_, body, problem, mark) => {
  const place = new Workplace({ ...sample, "bad.ts": `export function dct(block: usize): void { ${body} }` });
  const options = [
    "--native",
    "dct",
    "--impl",
    "bad.ts",
    "--timing",
    "fixed:1",
    "--timeout",
    "5s",
    ...once,
    "--report",
    "s.json",
  ];
  const { status, stdout } = place.tandem(["sweep", jpeg, ...options, ...files]);
  expect([status, stdout]).toEqual([0, expect.stringContaining(mark)]);
  expect(stdout).toMatch(problem);
  expect(place.json("s.json")).toMatchObject({
    complete: true,
    rows: [{ outputMatches: true }, { outputMatches: true }, { outputMatches: false }],
  });
});

test("every row gets the same stdin, and a failing reference is pointed out", () => {
  const place = new Workplace({ "echo.elf": echoImage(3) });
  const input = "one\ntwo\n";
  const result = place.tandem(["sweep", "echo.elf", "--native", "main", "--report", "s.json"], { input });
  expect(result.stderr).toBe("tandem: the reference run exited with status 3; its last line was:\n  two\n");
  place.tandem(["run", "echo.elf", "--report", "r.json"], { input });
  const row = { cycles: place.json("r.json").cycles, outputMatches: true };
  expect(place.json("s.json").rows).toMatchObject([row, row]);
});

test("a reference that does not end ends the sweep", () => {
  const place = new Workplace();
  const result = place.tandem(["sweep", jpeg, "--native", "dct", "--max-cycles", "1000", "--report", "s.json"]);
  expect(result).toMatchObject({ status: 124, stdout: "", stderr: expect.stringContaining("nothing to compare with") });
  expect(place.json("s.json")).toMatchObject({ complete: false, rows: [{ cycles: null }] });
});

test("a guest that gives up before any equivalent is called is quoted", () => {
  const impl = ["--impl", projectFile("firmware/jpeg/equivalents.ts")];
  expect(new Workplace().tandem(["sweep", jpeg, ...impl, ...files])).toMatchObject({
    status: 125,
    stderr: expect.stringMatching(/^tandem: .*status 1, .*"jpeg: cannot open in.bmp"\n$/),
  });
});

test("a stripped image is told to give addresses", () => {
  const place = new Workplace({ "app.elf": writeElf({ segments: [{ address: 0x8000, bytes: words(0xeafffffe) }] }) });
  expect(place.tandem(["sweep", "app.elf"])).toMatchObject({
    status: 125,
    stderr: expect.stringMatching(/stripped.*addresses/),
  });
});

test.runIf(process.platform === "linux")(
  "a sweep fits in the address space of one run, and too little is said so",
  () => {
    const place = new Workplace(sample);
    const limited = (kibibytes: number, args: string[]) =>
      place.execute("sh", ["-c", `ulimit -v ${kibibytes}; exec "$@"`, "sh", process.execPath, command, ...args]);
    expect(limited(16e6, ["sweep", jpeg, "--native", "dct", ...once, ...files])).toMatchObject({
      status: 0,
      stderr: "",
    });
    expect(limited(4e6, ["disasm", jpeg])).toMatchObject({
      status: 125,
      stderr: expect.stringMatching(/ulimit -v`\n$/),
    });
  },
);

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
] as const)("%s writes the report and removes the temporary folders", async (signal, status) => {
  const place = new Workplace({ "echo.elf": echoImage(0) });
  mkdirSync(place.path("tmp"));
  const args = ["sweep", "echo.elf", "--native", "main", "--report", "s.json"];
  const { child, ended } = place.start(args, { ...process.env, TMPDIR: place.path("tmp") });
  // The reference waits for stdin, which stays open.
  await vi.waitFor(() => expect(readdirSync(place.path("tmp")).join()).toContain("sweep"), { timeout: 60_000 });
  child.kill(signal);
  expect(await ended).toMatchObject({ status, stderr: "tandem: interrupted after 0 rows\n" });
  expect([place.json("s.json").complete, readdirSync(place.path("tmp"))]).toEqual([false, []]);
});
