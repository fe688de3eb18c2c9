import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { projectFile, Workplace } from "../tools/tandem.js";

const LIBRARIES = {
  newlib: ["--specs=rdimon.specs"],
  picolibc: ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost"],
};

describe.each([
  ["newlib", "arm"],
  ["newlib", "thumb"],
  ["picolibc", "arm"],
  ["picolibc", "thumb"],
] as const)("a program with %s in %s state", (library, state) => {
  let folder: string;
  let image: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "tandem-test-"));
    image = join(folder, "library.elf");
    const source = projectFile("test/outside/semihosting/library.c");
    execFileSync("arm-none-eabi-gcc", [
      "-mcpu=arm7tdmi",
      `-m${state}`,
      "-O1",
      ...LIBRARIES[library],
      source,
      "-o",
      image,
    ]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  const run = (place: Workplace, args: string[], input?: Uint8Array) =>
    place.tandem(["run", image, "--quiet", "--", ...args], { input });

  /** picolibc's stack lies outside its segments, where only the system emulator has memory. */
  function qemu(args: string[]) {
    if (library === "newlib") return new Workplace().execute("qemu-arm", [image, ...args]);
    const { status, stdout, stderr } = new Workplace().execute("qemu-system-arm", [
      ...["-M", "none", "-cpu", "ti925t", "-m", "1G", "-display", "none", "-nodefaults"],
      ...["-semihosting-config", ["enable=on", ...args].join(",arg="), "-device", `loader,file=${image},cpu-num=0`],
    ]);
    // QEMU's console for SYS_WRITEC is its stderr.
    return { status, stdout: stderr, stderr: stdout };
  }

  test.each([
    [["arguments", "a", "-b"], 42, "[a][-b]"],
    [["files"], 0, "at 4 is two three\nremoved 0\nmissing 1\n"],
    [["heap"], 0, "14\n"],
  ])("does what it does in QEMU: %s", (args, status, stdout) => {
    const result = run(new Workplace(), args);
    expect(result).toEqual(qemu(args));
    expect(result).toMatchObject({ status, stdout: expect.stringContaining(stdout) });
  });

  test("aborts with QEMU's status", () => {
    expect(run(new Workplace(), ["abort"]).status).toBe(qemu(["abort"]).status);
  });

  test("gets awkward arguments intact or not at all", () => {
    const result = run(new Workplace(), ["arguments", "two words", "", "it's", '"quoted"']);
    const intact = { status: 42, stdout: `[two words][][it's]["quoted"]` };
    expect(result).toMatchObject(library === "newlib" ? intact : { status: 125, stdout: "" });
  });

  test("reads binary input to its end", () => {
    const place = new Workplace();
    const input = Buffer.from(Array.from({ length: 200_000 }, (_, index) => (index * index) >> 3));
    expect(run(place, ["copy", "copy.bin"], input).status).toBe(0);
    expect(place.read("copy.bin").equals(input)).toBe(true);
  });

  test("sees simulated time", () => {
    expect(run(new Workplace(), ["time"]).stdout).toBe(`${Date.UTC(2000, 0, 1) / 1000}\n`);
  });

  test.each(["../escaped", "up/escaped"])("cannot create %s", (path) => {
    const place = new Workplace();
    mkdirSync(place.path("root"));
    symlinkSync("..", place.path("root/up"));
    expect(place.tandem(["run", image, "--root", "root", "--", "create", path])).toEqual({
      status: 3,
      stdout: "Permission denied\n",
      stderr: expect.stringContaining("--root"),
    });
    expect(existsSync(place.path("escaped"))).toBe(false);
  });
});
