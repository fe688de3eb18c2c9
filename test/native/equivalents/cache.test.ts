import { readdirSync, readFileSync, rmSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { cachedBuild } from "../../../native/equivalents/cache.js";
import { buildEquivalents } from "../../../native/equivalents/build.js";
import { newMemory, pathOf, PLACE, placeAt, write } from "./support.js";

const BUILT = { wasm: Uint8Array.of(1, 2, 3), functions: [["f", { params: ["i32"] }]], imports: [] };

/** Says whether the builder had to run. */
async function misses({ name = "main.ts", text = "source", placement = PLACE } = {}) {
  const build = vi.fn(async ({ readSource }) => (readSource("part.ts"), BUILT));
  const built = await cachedBuild({ file: pathOf(name), contents: Buffer.from(text), placement }, build);
  expect({ ...built, wasm: new Uint8Array(built.wasm) }).toEqual(BUILT);
  return build.mock.calls.length > 0;
}

test("the key is the content, the name and the place, but not the folder", async () => {
  expect([await misses(), await misses(), await misses({ name: "copy/main.ts" })]).toEqual([true, false, false]);
  expect(await misses({ text: "edited" })).toBe(true);
  expect(await misses({ name: "other.ts" })).toBe(true);
  expect(await misses({ placement: placeAt(0x77000000) })).toBe(true);
  expect(await misses({ placement: { ...PLACE, limitAddress: 0x76800000 } })).toBe(true);
});

test("an imported file that appears, changes or goes causes a build", async () => {
  await misses();
  for (const change of [() => write("part.ts", "a"), () => write("part.ts", "b"), () => rmSync(pathOf("part.ts"))]) {
    change();
    expect([await misses(), await misses()]).toEqual([true, false]);
  }
});

test("a damaged entry is replaced", async () => {
  await misses();
  const entry = `cache/${readdirSync(pathOf("cache"))[0]}`;
  const intact = readFileSync(pathOf(entry), "utf8");
  for (const damaged of ["", intact.slice(0, 64), intact.slice(0, -9), intact.replace("AQID", "AQIE")]) {
    write(entry, damaged);
    expect([await misses(), await misses()]).toEqual([true, false]);
  }
  expect(readdirSync(pathOf("cache"))).toHaveLength(1);
});

test("a cache that cannot be written only costs builds", async () => {
  write("cache", "a file in the folder's place");
  expect([await misses(), await misses()]).toEqual([true, true]);
});

test("the default folder follows XDG_CACHE_HOME", async () => {
  vi.stubEnv("TANDEM_CACHE", "");
  vi.stubEnv("XDG_CACHE_HOME", pathOf("xdg"));
  await misses();
  expect(readdirSync(pathOf("xdg/tandem"))).toHaveLength(1);
});

test("the compiler's imports count, and a hit equals a build", async () => {
  const file = write("main.ts", 'export { f } from "./part";');
  for (const value of [1, 2]) {
    write("part.ts", `export function f(): i32 { return ${value}; }`);
    const [built, cached] = [await buildEquivalents(file, PLACE), await buildEquivalents(file, PLACE)];
    expect(cached.functions).toStrictEqual(built.functions);
    expect(cached.instantiate(newMemory(), {}).f()).toBe(value);
  }
});
