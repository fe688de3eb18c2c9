import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { joinWords } from "../../tools/sweep/command-line.js";
import type { SweepRow } from "../../tools/sweep/report.js";
import { removerImage } from "./guests.js";
import { firmware, projectFile, Workplace } from "./tandem.js";

const jpeg = firmware("jpeg.arm");
const picture = readFileSync(projectFile("firmware/jpeg/sample.bmp"));
const equivalents = projectFile("firmware/jpeg/equivalents.ts");

function sweep(place: Workplace, image: string, options: string[], args = ["in.bmp", "out.jpg"]) {
  const result = place.tandem(["sweep", image, "--repeat", "1", "--report", "s.json", ...options, "--", ...args]);
  expect(result.status, result.stderr).toBe(0);
  const rows: SweepRow[] = place.json("s.json").rows;
  return { ...result, rows, labels: rows.map(({ native, engine, timing }) => `${native} ${engine} ${timing}`) };
}

/** Exports a function that takes nothing and does nothing. */
function emptyModule(name: string) {
  const exports = [7, name.length + 4, 1, name.length, ...Buffer.from(name), 0, 0];
  return Uint8Array.from([0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, ...exports, 10, 4, 1, 2, 0, 11]);
}

test("without a list, the hottest functions are taken, but no driver and no callee of theirs", () => {
  const { rows } = sweep(new Workplace({ "in.bmp": picture }), jpeg, ["--top", "3"]);
  expect(rows.at(-1)!.native).toEqual(["dct", "quantize", "huffencode"]);
});

test("each kind of equivalent gets rows with each timing", () => {
  const place = new Workplace({ "in.bmp": picture, "empty.wasm": emptyModule("dct") });
  const timings = ["counted", "fixed:7", "profile"].flatMap((mode) => ["--timing", mode]);
  const { labels, rows } = sweep(place, jpeg, [
    "--native",
    "dct",
    "--impl",
    equivalents,
    "--impl",
    "empty.wasm",
    ...timings,
  ]);
  expect(labels.slice(1)).toEqual([
    "dct translated counted",
    "dct assemblyscript fixed:7",
    "dct assemblyscript profile",
    "dct wasm fixed:7",
    "dct wasm profile",
  ]);
  expect(rows.map(({ outputMatches }) => outputMatches)).toEqual([true, true, true, true, false, false]);
  const [exact, fixed, profiled] = rows.slice(1).map(({ functions }) => functions![0]);
  expect(fixed).toMatchObject({ cycles: 7 * exact.calls, referenceCycles: exact.cycles });
  expect(fixed.errorPercent).toBeCloseTo(100 * (fixed.cycles / exact.cycles - 1), 9);
  expect(profiled).toMatchObject({ timing: "profile", errorPercent: 0 });
});

test("a callee that an equivalent bypasses has no error, and a fit tells its own", () => {
  const place = new Workplace({ "in.bmp": picture });
  const { rows } = sweep(place, jpeg, ["--native", "dct,transform_line", "--impl", equivalents]);
  expect(rows.at(-1)).toMatchObject({
    expectedErrorPercent: expect.any(Number),
    functions: [{ timing: "fitted", errorPercent: expect.any(Number) }, { errorPercent: null }],
  });
});

test("clones are one choice, and a function that is never called is pointed out", () => {
  const place = new Workplace({ "in.bmp": picture });
  const { rows, stderr } = sweep(
    place,
    jpeg,
    ["--native", "put_num*,dct", "--timing", "profile"],
    ["missing.bmp", "out.jpg"],
  );
  expect(rows.map(({ native }) => native.join())).toEqual(["", "put_number", "dct", "put_number,dct"]);
  expect(rows[1].functions!.map(({ name }) => name)).toEqual(["put_number.isra.0"]);
  expect(rows.every(({ outputMatches }) => outputMatches)).toBe(true);
  expect(stderr.match(/dct was picked but never called/g)).toHaveLength(1);
});

test("a row that does not remove a file differs", () => {
  const place = new Workplace({ "app.elf": removerImage, old: "kept", "empty.wasm": emptyModule("tidy") });
  const { rows } = sweep(place, "app.elf", ["--impl", "empty.wasm", "--timing", "fixed:1"], []);
  expect(rows.map(({ problem }) => problem)).toEqual([
    undefined,
    undefined,
    "differs from the reference in the file old",
  ]);
  expect(readdirSync(place.folder)).toContain("old");
});

test("a row's command repeats it when it is pasted", () => {
  const [image, input] = ["my app's.elf", "$in *.bmp"];
  const place = new Workplace({ [image]: readFileSync(jpeg), [input]: picture });
  const timings = ["--timing", "profile", "--timing", "zigzag=fixed:5"];
  const options = [
    "--native",
    "dct,zigzag",
    "--impl",
    equivalents,
    ...timings,
    "--clock",
    "48MHz",
    "--max-error",
    "1 %",
  ];
  const { rows, stdout } = sweep(place, image, options, [input, "out.jpg"]);
  const best = rows[place.json("s.json").recommended[0]];
  expect(Math.abs(best.errorPercent!)).toBeLessThan(1);
  expect(stdout.endsWith(`\n  ${best.command}\n`)).toBe(true);
  for (const { command, cycles } of [best, rows.at(-1)!]) {
    const { status, stderr } = place.execute("sh", ["-c", command!]);
    expect([status, stderr.replaceAll(",", "")]).toEqual([0, expect.stringMatching(` ${cycles} cycles .* 48 MHz`)]);
  }
});

test("a shell reads quoted words back", () => {
  const word = fc.string({ unit: fc.constantFrom(..." \t\n'\"\\$`*?!#~=&;<>(){}[]-aé\x1b") });
  const words = fc.sample(word, { seed: 1, numRuns: 300 });
  const printed = execFileSync("bash", ["-c", `printf '%s\\0' ${joinWords(words)}`]);
  expect(printed.toString().split("\0").slice(0, -1)).toEqual(words);
});

test("a fit is saved and used again", () => {
  const place = new Workplace({ "in.bmp": picture });
  const run = (...options: string[]) =>
    place.tandem(["run", jpeg, "--native", "dct", "--impl", equivalents, ...options, "--", "in.bmp", "out.jpg"]);
  expect(run("--verify", "--save-fit", "f.json").stderr).toMatch(/expected error .*verified 252 calls.*sampled calls/s);
  expect(place.json("f.json")).toMatchObject({ kind: "fit", functions: [{ name: "dct" }] });
  expect(run("--timing", "fitted:f.json")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("fitted:f.json"),
  });
});
