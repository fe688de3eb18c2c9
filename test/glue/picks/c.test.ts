/** With the clang of the npm package, so that no Debian package is needed. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { firmwareText, folder, runOnce, start, STATES } from "../../support/library.js";
import { firmware, projectFile, Workplace } from "../../tools/tandem.js";

vi.stubEnv("TANDEM_CLANG", "yowasp");

function save(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test.each(STATES)("the source of abi.%s is its own equivalent", async (state) => {
  const pick = { impl: [projectFile("firmware/abi/functions.c")], cflags: ["-I", projectFile("firmware/runtime")] };
  for (const choice of [{ timing: ["fixed:10"] }, { verify: true }]) {
    const report = await runOnce(firmware(`abi.${state}`), { ...pick, ...choice });
    expect(report).toMatchObject({ exitCode: 0, output: firmwareText("abi/expected.txt") });
    expect(report.functions.filter(({ engine, calls }) => engine === "c" && calls > 0).length).toBeGreaterThan(18);
  }
});

test("statics that the others call are picked only by name, and direct calls are part of the caller", async () => {
  const [image, impl] = [firmware("jpeg.arm"), [projectFile("firmware/jpeg/stages.c")]];
  const names = (await runOnce(image, { impl })).functions.map(({ name }) => name);
  expect(names.sort()).toEqual(["dct", "huffencode", "put_bits", "quantize", "readblock", "zigzag"]);
  const callsWith = async (native: string[]) =>
    (await runOnce(image, { impl, native })).functions.map(({ calls }) => calls);
  expect(await callsWith(["transform_line"])).toEqual([16 * 252]);
  expect(await callsWith(["dct", "transform_line"])).toEqual([252, 0]);
});

test("a changed header is noticed, also one that a macro names", async () => {
  mkdirSync(join(folder, "in clude"));
  const impl = [save("add.c", "#include HEADER\nint add(int left, int right) { return left + right + EXTRA; }")];
  const pick = { impl, cflags: ["-I", join(folder, "in clude"), '-DHEADER="extra.h"'], verify: true };
  for (const [extra, exitCode] of [0, 126].entries()) {
    save("in clude/extra.h", `#define EXTRA ${extra}`);
    expect(await runOnce(firmware("calls.arm"), pick, { args: ["5"] })).toMatchObject({ exitCode });
  }
});

test.each([
  ["int add(int a, int b) { return a +; }", /bad\.c: line 1:\d+: expected expression$/],
  ['#include "absent.h"', /'absent\.h' file not found; give its folder with --cflags/],
  ["int other(void) { return 1; }", /defines no function that the image has/],
  ["", /defines no function that the image has/],
  ["extern int gone; int add(int a, int b) { return gone; }", /^add in .* uses gone, which the image does not have/],
  ["int add(int a, int b) { static int kept; return kept += a; }", /uses kept of add, which the image does not have/],
])("%j is refused", async (text, message) => {
  await expect(start(firmware("calls.arm"), { impl: [save("bad.c", text)] })).rejects.toThrow(message);
});

test("an unknown flag is refused", async () => {
  const impl = [save("good.c", "int add(int a, int b) { return a + b; }")];
  await expect(start(firmware("calls.arm"), { impl, cflags: ["--nonsense"] })).rejects.toThrow(/--nonsense/);
});

test("without a clang, one line says how to get one", () => {
  const args = ["run", firmware("jpeg.arm"), "--impl", projectFile("firmware/jpeg/stages.c")];
  const { status, stderr } = new Workplace().tandem(args, { env: { PATH: "", TANDEM_CLANG: "system" } });
  expect(status).toBe(125);
  expect(stderr).toMatch(/^tandem: C equivalents need clang .*apt install clang lld.*npm install @yowasp\/clang"\n$/);
});
