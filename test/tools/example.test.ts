import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { command, projectFile, Workplace } from "./tandem.js";

const listing = (folder: string) => readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();

function expectCopy(copy: string, original: string) {
  expect(listing(copy)).toEqual(listing(original));
  const files = listing(original).filter((name) => statSync(join(original, name)).isFile());
  const differs = (name: string) => !readFileSync(join(copy, name)).equals(readFileSync(join(original, name)));
  expect(files.filter(differs)).toEqual([]);
}

test("the starter project is copied, and runs", () => {
  const place = new Workplace();
  expect(place.tandem(["example"])).toMatchObject({ status: 0, stdout: expect.stringContaining("tandem run app.elf") });
  expectCopy(place.folder, projectFile("firmware/starter"));
  expect(place.tandem(["run", "app.elf"])).toMatchObject({ status: 0, stdout: "100 blocks, CRC 2427dca4\n" });
});

test("the firmware is copied, also into a folder that exists, but only once", () => {
  const place = new Workplace({ "main.c": "mine" });
  mkdirSync(place.path("firmware"));
  expect(place.tandem(["example", "firmware"]).status).toBe(0);
  expectCopy(place.path("firmware"), projectFile("firmware"));
  const again = place.tandem(["example", "firmware"]);
  expect(again.status).toBe(125);
  expect(again.stderr).toMatch(/ and \d+ more already exist, so nothing was written/);
});

test.each<[string, string, string, (path: string) => void]>([
  ["a file", "starter", "main.c", (path) => writeFileSync(path, "mine")],
  ["a folder", "starter", "app.elf", (path) => mkdirSync(path)],
  ["a broken link", "starter", "measure.mjs", (path) => symlinkSync("elsewhere", path)],
  ["a file where a folder belongs", "firmware", "firmware", (path) => writeFileSync(path, "mine")],
])("with %s in the way, nothing is written", (_, example, name, make) => {
  const place = new Workplace();
  make(place.path(name));
  const sizeOf = () => statSync(place.path(name), { throwIfNoEntry: false })?.size;
  const sizeBefore = sizeOf();
  expect(place.tandem(["example", example])).toEqual({
    status: 125,
    stdout: "",
    stderr: `tandem: ${name} already exists, so nothing was written; try an empty folder\n`,
  });
  expect([listing(place.folder), sizeOf()]).toEqual([[name], sizeBefore]);
});

test.skipIf(process.platform === "win32")("a copy that fails halfway is taken back", () => {
  const place = new Workplace({ "notes.txt": "mine" });
  // The limit on a file's size lets the first two files through, and not the image.
  const limited = ["-c", 'ulimit -f 4 && exec "$@"', "sh", process.execPath, command, "example"];
  const { status, stderr } = place.execute("sh", limited);
  expect([status, listing(place.folder)]).toEqual([125, ["notes.txt"]]);
  expect(stderr).toMatch(/^tandem: cannot write app\.elf: .*; nothing was written\n$/);
});

test("an unknown example is refused with the choices", () => {
  const { status, stderr } = new Workplace().tandem(["example", "../docs"]);
  expect([status, stderr]).toEqual([125, expect.stringContaining("starter, firmware")]);
});
