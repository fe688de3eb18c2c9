import jpeg from "jpeg-js";
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { APPLICATIONS, KINDS } from "../../firmware/inputs/applications.js";
import { encodeBmp } from "../../firmware/jpeg/sample.js";
import { runOnce } from "../support/library.js";

const path = (name: string) => fileURLToPath(new URL(`../../firmware/${name}`, import.meta.url));
const text = (name: string) => readFileSync(path(name), "utf8");
const folder = mkdtempSync(join(tmpdir(), "tandem-firmware-"));
afterAll(() => rmSync(folder, { recursive: true }));

function qemu(image: string, args: string[] = [], input = "") {
  // The TI925T is QEMU's ARMv4T core. A shell keeps the wild load from leaving a core dump.
  const command = ["-c", 'ulimit -c 0; exec qemu-arm -cpu ti925t "$@"', "sh", path(`images/${image}.elf`), ...args];
  const { status, signal, stdout, stderr } = spawnSync("sh", command, { cwd: folder, input, encoding: "utf8" });
  return { status: status ?? signal, stdout, stderr };
}

test("the committed images match their sources", () => {
  const check = spawnSync(process.execPath, [path("../scripts/firmware.js"), "--check"], { encoding: "utf8" });
  expect(check).toMatchObject({ status: 0, stderr: "" });
});

test.each([
  ["jpeg.v5te", "realview-eb"],
  ...["hello.m0", "jpeg.m3", "bench.m3", "calls.m3", "control.m3"].map((image) => [image, "mps2-an385"]),
  ...["jpeg.m4f", "bench.m4f", "abi.m4f"].map((image) => [image, "mps2-an386"]),
])("%s prints on QEMU's %s what the ARM7TDMI build prints", (image, board) => {
  const input = text("control/input.txt");
  const machine = ["-M", board, "-semihosting", "-nodefaults", "-display", "none", "-audiodev", "none,id=silent"];
  const command = [...machine, "-kernel", path(`images/${image}.elf`)];
  const lastLines = image === "abi.m4f" ? text("abi/fpu/expected.txt") : "";
  expect(spawnSync("qemu-system-arm", command, { input, encoding: "utf8", timeout: 60_000 })).toMatchObject({
    status: 0,
    stdout: qemu(image.replace(/\w+$/, "arm"), [], input).stdout + lastLines,
  });
});

describe.each(["arm", "thumb"])("in %s state", (state) => {
  test("hello echoes its arguments and input", () => {
    const stdout = "Hello from ARM\nargument 1: 7\nargument 2: two\ninput";
    expect(qemu(`hello.${state}`, ["7", "two"], "input")).toEqual({ status: 7, stdout, stderr: "" });
  });

  test("abi prints what is expected", () => {
    expect(qemu(`abi.${state}`)).toEqual({ status: 0, stdout: text("abi/expected.txt"), stderr: "" });
  });

  test("bench prints what is expected", () => {
    expect(qemu(`bench.${state}`)).toEqual({ status: 0, stdout: text("bench/expected.txt"), stderr: "" });
    expect(qemu(`bench.${state}`, ["2"]).stdout).not.toBe(text("bench/expected.txt"));
  });

  test("control prints what is expected, whole and case by case", () => {
    const [input, stdout] = [text("control/input.txt"), text("control/expected.txt")];
    expect(qemu(`control.${state}`, [], input)).toEqual({ status: 0, stdout, stderr: "" });
    const cases = [...new Set(stdout.match(/^\w+/gm))];
    expect(cases.map((name) => qemu(`control.${state}`, [name], input).stdout).join("")).toBe(stdout);
  });

  test("control faults on request", () => {
    expect(qemu(`control.${state}`, ["fault"])).toMatchObject({ status: "SIGSEGV", stdout: "loading from dead0000\n" });
  });

  test.each([
    ["image", []],
    ["yuv", ["3"]],
  ] as const)("%s writes what it writes under Tandem", async (name, rest) => {
    writeFileSync(join(folder, "input"), APPLICATIONS[name].draw({ ...KINDS.noisy, count: 3 }));
    const { status, stdout } = qemu(`${name}.${state}`, ["input", "theirs", ...rest]);
    const ours = await runOnce(
      path(`images/${name}.${state}.elf`),
      {},
      { root: folder, args: ["input", "ours", ...rest] },
    );
    expect([status, ours.exitCode, ours.output]).toEqual([0, 0, stdout]);
    expect(readFileSync(join(folder, "ours")).equals(readFileSync(join(folder, "theirs")))).toBe(true);
  });

  function expectJpegOf(width: number, height: number, greyAt: (x: number, y: number) => number) {
    expect(qemu(`jpeg.${state}`, ["in.bmp", "out.jpg", "2"])).toMatchObject({ status: 0, stderr: "" });
    const decoded = jpeg.decode(readFileSync(join(folder, "out.jpg")), { tolerantDecoding: false });
    expect(decoded).toMatchObject({ width, height });
    const original = Uint8Array.from({ length: width * height }, (_, n) =>
      Math.round(greyAt(n % width, Math.floor(n / width))),
    );
    const rmsError = (greys: Uint8Array) =>
      Math.sqrt(original.reduce((sum, grey, n) => sum + (grey - greys[n]) ** 2, 0) / original.length);
    // djpeg exits with a failure after any warning.
    const djpeg = (input: Buffer) => execFileSync("djpeg", ["-pnm"], { input }).subarray(-original.length);
    const pgm = Buffer.concat([Buffer.from(`P5 ${width} ${height} 255\n`), original]);
    const byCjpeg = execFileSync("cjpeg", ["-quality", "75"], { input: pgm });
    const bound = rmsError(djpeg(byCjpeg));
    expect(rmsError(djpeg(readFileSync(join(folder, "out.jpg"))))).toBeLessThan(bound + 0.25);
    expect(rmsError(decoded.data.filter((_, n) => n % 4 === 0))).toBeLessThan(bound + 0.5);
  }

  test("jpeg encodes the sample as faithfully as cjpeg", () => {
    copyFileSync(path("jpeg/sample.bmp"), join(folder, "in.bmp"));
    const bmp = readFileSync(path("jpeg/sample.bmp"));
    expectJpegOf(166, 96, (x, y) => bmp[1078 + 168 * (95 - y) + x]);
  });

  test.each([
    { width: 1, height: 1 },
    { width: 21, height: 10, topDown: true },
  ])("jpeg encodes a colour picture of %j", (size) => {
    const bmp = encodeBmp(size, (x, y) => [200, 10 * x, 20 * y]);
    writeFileSync(join(folder, "in.bmp"), bmp);
    expectJpegOf(size.width, size.height, (x, y) => 0.114 * 200 + 0.587 * 10 * x + 0.299 * 20 * y);
  });

  test("jpeg refuses a cut file", () => {
    writeFileSync(join(folder, "cut.bmp"), readFileSync(path("jpeg/sample.bmp")).subarray(0, 2000));
    const stderr = "jpeg: cut.bmp is cut short\n";
    expect(qemu(`jpeg.${state}`, ["cut.bmp", "out.jpg"])).toMatchObject({ status: 1, stderr });
  });
});
