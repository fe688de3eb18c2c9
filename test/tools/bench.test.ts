import { chmodSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { sampleOf } from "../../tools/bench/guests.js";
import { shareOut } from "../../tools/bench/split.js";
import { markdownTable, plainText, replacePart, updateRows } from "../../tools/study/markdown.js";
import { firmware, projectFile, Workplace } from "./tandem.js";

/** Runs the benchmark where QEMU is a shell script, or is missing. */
function bench(args: string[], script?: string) {
  const peers = script ? ["qemu-arm", "qemu-system-arm"] : [];
  const place = new Workplace(Object.fromEntries(peers.map((name) => [name, `#!/bin/sh\n${script}\n`])));
  for (const name of peers) chmodSync(place.path(name), 0o755);
  const command = [projectFile("dist/bench.js"), ...args, "--seconds", "1ns", "--runs", "1"];
  return place.execute(process.execPath, command, { env: { PATH: place.folder } });
}

const classic = [firmware("bench.arm"), "--parts", "classic"];
const printsChecksum = `printf '${readFileSync(projectFile("firmware/bench/expected.txt"))}'; echo cycles 5`;

test("the targets come first, and then each run with its split", () => {
  const { status, stdout } = bench([firmware("bench.arm"), "--parts", "classic,cortex-m,large"], printsChecksum);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^## Targets\n\n.*\n.*\n\| Classic.*; least .*\| (met|missed) +\|\n/);
  expect(stdout).toMatch(/^\| Cortex-M +\| no such image was given .*\| not measured \|$/m);
  expect(stdout).toMatch(/^\| About 1 MB.*\| no image was given with --large .*\| not measured \|$/m);
  expect(stdout).toMatch(
    /Interpreting \| Translating \| Compiling \| +Native .*\n.*\n\| bench.arm.elf .* [1-9]\d+ MB /,
  );
});

test("rp2040js computes what Tandem does", () => {
  const { status, stdout } = bench([firmware("bench.m0"), "--parts", "rp2040js"], printsChecksum);
  expect(status).toBe(0);
  expect(stdout).toMatch(/rp2040js \| (met|missed) +\|$/m);
});

test.each([
  [undefined, 0, "cannot find qemu-arm; on Debian, install qemu-user"],
  ["exit 9", 1, "qemu-arm on bench.arm.elf ended with status 9"],
  ["echo other", 1, "the outputs of bench.arm.elf differ"],
])("with QEMU as %s, the row is not measured", (script, status, reason) => {
  expect(bench(classic, script)).toMatchObject({ status, stdout: expect.stringMatching(`${reason}.*not measured`) });
});

test("a bad input is refused before anything runs", () => {
  expect(bench(["--sources", "nowhere"])).toMatchObject({
    status: 125,
    stderr: "tandem: --sources: nowhere is not a folder\n",
  });
});

test("the sample takes each program once, and the builds in rotation", () => {
  const names = ["c.y", "c.x", "b.x", "b.y", "a.y", "a.x"];
  const guests = names.map((name) => ({ path: name, name, program: name[0] }));
  expect(sampleOf(guests).map(({ name }) => name)).toEqual(["a.x", "b.y", "c.x"]);
});

test("a sample of the profile belongs to the innermost frame that has an activity", () => {
  const sources = ["iss/interpreter/step.ts", "iss/decoder.ts", "native/translator/regions.ts"];
  const place = new Workplace({ "chunk.js": sources.map((source) => `// ${source}\ncode();\n`).join("") });
  const chunk = pathToFileURL(place.path("chunk.js")).href;
  const node = (id: number, url: string, lineNumber: number, children: number[] = [], functionName = "") => ({
    id,
    children,
    callFrame: { url, lineNumber, functionName, scriptId: "", columnNumber: 0 },
  });
  const nodes = [
    node(1, "", 0, [2, 4, 7]),
    ...[node(2, chunk, 1, [3]), node(3, chunk, 3)],
    ...[node(4, chunk, 5, [5, 6]), node(5, chunk, 3), node(6, "", 0, [], "Module")],
    node(7, "wasm://wasm/1", 0),
  ];
  const profile = { nodes, startTime: 0, endTime: 20, samples: [1, 3, 5, 6, 7], timeDeltas: [1, 2, 3, 4, 10] };
  expect(shareOut(profile)).toEqual({ Other: 0.05, Interpreting: 0.1, Translating: 0.15, Compiling: 0.2, Native: 0.5 });
});

test("writing some rows of the summary keeps the others, and text stays text", () => {
  const kept = { Work: "a", Measured: plainText("x | <b>\n") };
  expect(kept.Measured).toBe("x \\| \\<b>\\\\x0a");
  const table = markdownTable([kept, { Work: "b", Measured: "old" }]);
  const page = replacePart("<!-- begin all --><!-- end all -->", "all", table);
  const fresh = ["b", "c"].map((Work) => ({ Work, Measured: "new" }));
  expect(updateRows(page, "all", fresh)).toEqual(markdownTable([kept, ...fresh]));
});
