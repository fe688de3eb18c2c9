import { once } from "node:events";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { writeElf } from "../support/elf-writer.js";
import { echoImage, floodImage } from "./guests.js";
import { firmware, projectFile, Workplace, words } from "./tandem.js";

const jpeg = firmware("jpeg.arm");
const spin = ["run", firmware("control.arm"), "--report", "r.json"];

test("the summary agrees with the report, and stays off stdout", () => {
  const place = new Workplace();
  const { status, stdout, stderr } = place.tandem(["run", jpeg, "--native=dct", "--clock=48 MHz", "--report=r.json"]);
  const report = place.json("r.json");
  expect(report).toMatchObject({ format: 1, exitCode: 0, clockHz: 48e6, functions: [{ name: "dct" }] });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^\d+x\d+: \d+ bytes, checksum \w+\n$/)]);
  expect(stderr).toContain(`exited with status 0 after ${report.cycles.toLocaleString("en")} cycles`);
  expect(stderr).toMatch(/^((tandem: | {2}).*\n)+$/);
  expect(stderr).toMatch(/translated +counted +dct\n/);
  expect(readdirSync(place.folder)).toEqual(["r.json"]);
});

test("the guest's streams and status are the command's", () => {
  const place = new Workplace({ "echo.elf": echoImage(7) });
  const input = Buffer.from("a\0\xff\nno end of line", "latin1");
  expect(place.tandem(["run", "echo.elf", "-q"], { input })).toEqual({
    status: 7,
    stdout: input.toString("latin1"),
    stderr: "",
  });
});

test("the summary starts a line of its own", () => {
  const { stderr } = new Workplace({ "echo.elf": echoImage(0, 2) }).tandem(["run", "echo.elf"], { input: "open" });
  expect(stderr).toMatch(/^open\ntandem: /);
});

test.each([
  ["--max-cycles", "1e6", "cycle-limit"],
  ["--timeout", "200 ms", "timeout"],
])("%s %s ends with 124", (flag, value, outcome) => {
  const place = new Workplace();
  expect(place.tandem([...spin, flag, value, "--", "spin"]).status).toBe(124);
  expect(place.json("r.json")).toMatchObject({ outcome, exitCode: 124 });
});

test.each(["none", "auto", "all"])("Ctrl-C stops an endless loop under --native %s, with a report", async (mode) => {
  const place = new Workplace();
  const { child, ended } = place.start([...spin, "--native", mode, "--", "spin"]);
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining("was interrupted") });
  expect(place.json("r.json")).toMatchObject({ outcome: "interrupted", exitCode: 130 });
});

test("Ctrl-C stops an equivalent that never returns, with a report", async () => {
  const place = new Workplace({ "bad.ts": `export function dct(block: usize): void { trace("in"); while (true) {} }` });
  const { child, ended } = place.start(["run", jpeg, "--impl", "bad.ts", "--timing", "fixed:1", "--report", "r.json"]);
  await once(child.stderr, "data");
  child.kill("SIGINT");
  expect([(await ended).status, place.json("r.json").outcome]).toEqual([130, "interrupted"]);
});

test("Ctrl-C stops a guest that waits for input", async () => {
  const place = new Workplace({ "echo.elf": echoImage(0) });
  const { child, ended } = place.start(["run", "echo.elf", "--report", "r.json"]);
  child.stdin.write("line\n");
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, stdout: "line\n" });
  expect(place.json("r.json").outcome).toBe("interrupted");
});

test("a fault names the address, instruction, function and call chain, also under --quiet", () => {
  const image = writeElf({
    // bl inner; b .; mov r0, #0x50000000; ldr r1, [r0]; b .
    segments: [{ address: 0x8000, bytes: words(0xeb000000, 0xeafffffe, 0xe3a00205, 0xe5901000, 0xeafffffe) }],
    symbols: [
      { name: "outer", address: 0x8000, sizeBytes: 8 },
      { name: "inner", address: 0x8008, sizeBytes: 12 },
    ],
  });
  const place = new Workplace({ "bad.elf": image });
  const { status, stderr } = place.tandem(["run", "bad.elf", "--quiet", "--report", "r.json"]);
  expect([status, place.json("r.json").outcome]).toEqual([126, "fault"]);
  for (const line of [
    /^tandem: guest fault: .*0x50000000/,
    /address +0x0000800c/,
    /instruction +ldr r1, \[r0\]/,
    /function +inner/,
    /call chain[^]*outer/,
    /hint .*--ram/,
  ]) {
    expect(stderr).toMatch(line);
  }
  expect(place.tandem(["run", "bad.elf", "--ram", "0x5000_0000", "--max-cycles", "100"]).status).toBe(124);
});

test("a recursion takes one line of the call chain", () => {
  const image = writeElf({
    // mov sp, #0x10000; bl down; b .; down: push {lr}; add r4, r4, #1; cmp r4, #20; blne down; udf
    segments: [
      {
        address: 0x8000,
        bytes: words(0xe3a0d801, 0xeb000000, 0xeafffffe, 0xe52de004, 0xe2844001, 0xe3540014, 0x1bfffffb, 0xe7f000f0),
      },
    ],
    symbols: [
      { name: "top", address: 0x8000, sizeBytes: 12 },
      { name: "down", address: 0x800c, sizeBytes: 20 },
    ],
  });
  expect(new Workplace({ "bad.elf": image }).tandem(["run", "bad.elf"]).stderr).toMatch(
    /call chain +down\S*\n +down\S* \(repeated\)\n +top/,
  );
});

test.each([
  ["run", "flood.elf", "--quiet"],
  ["disasm", "large.elf"],
])("%s ends quietly when its reader has gone", async (...args) => {
  const large = writeElf({ segments: [{ address: 0x8000, bytes: new Uint8Array(1 << 20) }] });
  const { child, ended } = new Workplace({ "flood.elf": floodImage, "large.elf": large }).start(args);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 141, stderr: "" });
});

test("a report can follow the guest's output on stdout", () => {
  const place = new Workplace({ "echo.elf": echoImage(0) });
  const { stdout } = place.tandem(["run", "echo.elf", "--report", "/dev/stdout"], { input: "first\n" });
  expect(JSON.parse(stdout.replace(/^first\n/, "")).kind).toBe("run");
});

test("profile prints what it saves, and --timing reads the file", () => {
  const place = new Workplace();
  const { stdout } = place.tandem(["profile", jpeg, "--top", "2", "--report", "p.json"]);
  const { functions, cycles } = place.json("p.json");
  const [, heading, first, , rest] = stdout.split("\n");
  expect(heading).toMatch(/calls +self cycles +self +total cycles +total +function/);
  const [calls, selfCycles, , totalCycles, , name] = first.trim().replaceAll(",", "").split(/ +/);
  expect(functions[0]).toMatchObject({ name, calls: +calls, selfCycles: +selfCycles, totalCycles: +totalCycles });
  expect(rest).toContain(`and ${functions.length - 2} more functions`);

  const impl = ["--impl", projectFile("firmware/jpeg/equivalents.ts"), "--timing", "profile:p.json"];
  expect(place.tandem(["run", jpeg, ...impl, "--report", "r.json"]).stderr).toContain("an estimated");
  expect(Math.abs(place.json("r.json").cycles / cycles - 1)).toBeLessThan(0.01);
});

test("functions and disasm show the image", () => {
  const place = new Workplace();
  const listed = place.tandem(["functions", firmware("jpeg.thumb"), "dct,zig*"]).stdout;
  expect(listed).toMatch(/^address.*\n0x\w{8} +\d+ +thumb +dct\n0x\w{8} +\d+ +thumb +zigzag\n$/);
  expect(place.tandem(["disasm", jpeg, "dct"]).stdout).toMatch(/^dct:\n[^]* bl +#0x\w+ +@ <transform_line>\n/);
});

test.each(["run", "sweep", "profile", "functions", "disasm"])("%s is in the help and has its own", (name) => {
  const place = new Workplace();
  expect(place.tandem(["--help"]).stdout).toMatch(new RegExp(`^  ${name} `, "m"));
  const help = expect.stringContaining(`Examples:\n  tandem ${name} `);
  expect(place.tandem([name, "--help"])).toEqual({ status: 0, stdout: help, stderr: "" });
});
