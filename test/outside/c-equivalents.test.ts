/** C that gcc has built into an image runs as its own equivalent, with either clang. QEMU gives the right output. */
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import type { PickOptions } from "../../glue/index.js";
import { folder, runOnce, start } from "../support/library.js";
import { projectFile } from "../tools/tandem.js";

const source = (name: string) => projectFile(`test/outside/c/${name}.c`);

const HARD_FLOAT = ["-mfloat-abi=hard", "-O2", "-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-ffp-contract=off"];

function compile(names: string[], flags: string[]) {
  const image = join(folder, `${names[0]}${flags.join("").replace(/\W/g, "")}.elf`);
  const args = ["--specs=rdimon.specs", "-Wno-psabi", ...flags, ...names.map(source), "-lm", "-o", image];
  execFileSync("arm-none-eabi-gcc", args);
  return image;
}

function build(names: string[], flags: string[]) {
  const image = compile(names, flags);
  const { status, stdout } = spawnSync("qemu-arm", [image], { cwd: folder, encoding: "utf8" });
  return { image, expected: { exitCode: status, output: stdout } };
}

/** qemu-arm has no Cortex-M, so the image's own code gives the right output. */
async function buildForCortex(names: string[], flags: string[]) {
  const image = compile(names, flags);
  return { image, expected: { exitCode: 0, output: (await runOnce(image, { native: "none" })).output } };
}

describe.each(["system", "yowasp"])("with the %s clang", (kind) => {
  beforeAll(() => void vi.stubEnv("TANDEM_CLANG", kind));

  test.each([["-marm", "-O2"], ...(kind === "system" ? [["-mthumb", "-Os"], ["-marm", "-O0"], HARD_FLOAT] : [])])(
    "structures, statics, callbacks and variadic functions, against %s %s",
    async (...flags) => {
      const cflags = ["-DSCALE=3"];
      const builder = flags.includes(HARD_FLOAT[0]) ? buildForCortex : build;
      const { image, expected } = await builder(["abi", "other", "main"], [...flags, ...cflags]);
      const pick = { impl: [source("abi"), source("other")], cflags };
      const declared = readFileSync(projectFile("test/outside/c/shapes.h"), "utf8").split("/* In main.c")[0];
      const names = [...declared.matchAll(/^(?!.*\{).*?(\w+)\((?!\*).*\);$/gm)].map(([, name]) => name);
      expect(names).toHaveLength(31);

      const native = await runOnce(image, { ...pick, timing: ["fixed:10"] });
      expect(native).toMatchObject(expected);
      const called = native.functions.filter(({ engine, calls }) => engine === "c" && calls >= 6);
      expect(called.map(({ name }) => name)).toEqual(expect.arrayContaining(names));
      // Here some calls run the function's own code, and others the equivalent.
      const fitted = await runOnce(image, pick);
      expect(fitted).toMatchObject(expected);
      const verified = await runOnce(image, { ...pick, verify: true });
      expect(verified).toMatchObject(expected);
      expect(verified.verifiedCalls).toBeGreaterThan(170);
      const callsOf = ({ functions }: typeof native) => functions.map(({ name, calls }) => `${name} ${calls}`);
      for (const report of [fitted, verified]) expect(callsOf(report)).toEqual(callsOf(native));
    },
  );

  test("the hard-float convention holds both ways, with aggregates, back-filling and the stack", async () => {
    const { image, expected } = await buildForCortex(["reals"], HARD_FLOAT);
    expect(expected.output.split("\n")).toHaveLength(10);
    for (const choice of [{ timing: ["fixed:10"] }, { verify: true }]) {
      const report = await runOnce(image, { impl: [source("reals")], ...choice });
      expect(report).toMatchObject(expected);
      expect(report.functions.filter(({ engine, calls }) => engine === "c" && calls >= 3)).toHaveLength(11);
    }
  });

  test("what cannot be bound is named, and the rest runs", async () => {
    const cflags = ["-DTABLE_WORDS=4"];
    const { image, expected } = build(["odd"], ["-O2", ...cflags]);
    const warnings: string[] = [];
    const pick: PickOptions = { impl: [source("odd")], cflags, verify: true };
    const report = await runOnce(image, pick, { onWarning: (line) => warnings.push(line) });
    expect(report).toMatchObject({ ...expected, verifiedCalls: 20 });
    expect(report.functions.map(({ name }) => name).sort()).toEqual([
      "calls_assembly",
      "folded",
      "release",
      "uses_table",
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/^assembly in .* has inline assembly$/),
      expect.stringMatching(/^jumps in .* calls setjmp/),
      expect.stringMatching(/^device in .* register at 0xe000e010$/),
      expect.stringMatching(/^first_twin in .* static calls of first_twin, which cannot be told from another/),
      expect.stringMatching(/^second_twin in /),
    ]);
    const clone = { ...pick, native: ["cloned"], verify: false };
    expect(await runOnce(image, clone, { onWarning: (line) => warnings.push(line) })).toMatchObject({
      functions: [{ name: "cloned.constprop.0", engine: "translated", calls: 5 }],
    });
    expect(warnings.at(-1)).toMatch(/^cloned in .* cloned\.constprop\.0, a clone/);
    await expect(start(image, { ...pick, native: ["jumps"] })).rejects.toThrow(/^jumps in .* calls setjmp/);
    await expect(start(image, { ...pick, native: ["uses_table"], cflags: ["-DTABLE_WORDS=5"] })).rejects.toThrow(
      "uses table, which has 20 bytes here but 16 in the image (check --cflags)",
    );
  });

  test("stb_image_write.h works unmodified, and is verified", async () => {
    const cflags = ["-I", "/usr/include/stb"];
    const { image, expected } = build(["stb", "stb-main"], ["-O2", ...cflags]);
    const takePictures = () =>
      ["png", "jpg", "bmp", "tga", "hdr"].map((extension) => {
        const path = join(folder, `out.${extension}`);
        const contents = readFileSync(path, "base64");
        rmSync(path);
        return contents;
      });
    const pictures = takePictures();
    for (const choice of [{ verify: true }, { timing: ["fixed:1"] }]) {
      const report = await runOnce(image, { impl: [source("stb")], cflags, ...choice });
      expect(report).toMatchObject({ ...expected, exitCode: 0, ...(choice.verify && { verifiedCalls: 20 }) });
      expect(takePictures()).toEqual(pictures);
    }
  });

  test("in an image without file names, a static is bound only if its name is unique", async () => {
    const cflags = ["-DSCALE=3"];
    const { image, expected } = build(["abi", "other", "main"], ["-O2", ...cflags]);
    execFileSync("arm-none-eabi-strip", ["--strip-debug", image]);
    const warnings: string[] = [];
    const pick = { impl: [source("abi")], cflags, timing: ["fixed:1"] };
    const report = await runOnce(image, pick, { onWarning: (line) => warnings.push(line) });
    expect(report).toMatchObject(expected);
    expect(report.functions).toContainEqual(expect.objectContaining({ name: "count_local_static", calls: 6 }));
    expect(warnings[0]).toMatch(/^count_file_static in .* static counter, which cannot be told from another/);
  });

  test("verifying sees a store just beyond a block of the heap", async () => {
    const { image } = build(["abi", "other", "main"], ["-O2", "-DSCALE=3"]);
    const wrong = join(folder, "wrong.c");
    writeFileSync(
      wrong,
      readFileSync(source("abi"), "utf8").replace("errno = ERANGE;", "$& copy[strlen(text) + 1] = 77;"),
    );
    const pick = { impl: [wrong], cflags: [`-I${projectFile("test/outside/c")}`], native: ["duplicate"], verify: true };
    expect((await runOnce(image, pick)).fault!.message).toMatch(/^duplicate, call 1: the byte at .* but 0x4d in /);
  });
});
