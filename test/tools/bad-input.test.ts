import { closeSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeElf } from "../support/elf-writer.js";
import { firmware, Workplace, words } from "./tandem.js";

const hello = firmware("hello.arm");
const jpeg = firmware("jpeg.arm");
const segments = [{ address: 0x8000, bytes: words(0xeafffffe) }];

function patched(changes: Record<number, number>) {
  return Object.assign(writeElf({ segments }), changes);
}

function expectRefusal(result: ReturnType<Workplace["tandem"]>, cause: RegExp | string) {
  expect(result).toEqual({ status: 125, stdout: "", stderr: expect.stringMatching(/^tandem: .*\n$/) });
  expect(result.stderr).toMatch(cause);
}

describe("an image", () => {
  test.each([
    ["empty", new Uint8Array(), /empty/],
    ["cut", readFileSync(hello).subarray(0, 300), /cut short/],
    ["text", "int main() {}", /not an ELF/],
    ["object", writeElf({ segments, type: 1 }), /object file/],
    ["x86", writeElf({ segments, machine: 62 }), /x86-64/],
    ["AArch64", writeElf({ segments, machine: 183 }), /for AArch64/],
    ["big-endian", patched({ 5: 2, 18: 0, 19: 40 }), /is big-endian/],
    ["dynamic", writeElf({ segments, type: 3 }), /dynamically linked/],
    ["later", writeElf({ segments, attributes: { 6: 14 } }), /ARMv8-A/],
    ["absurd", patched({ 75: 0xff }), /absurd size/],
  ])("that is %s is refused by name", (name, contents, cause) => {
    const result = new Workplace({ [name]: contents }).tandem(["run", name]);
    expectRefusal(result, `tandem: ${name}: `);
    expect(result.stderr.slice(`tandem: ${name}: `.length)).toMatch(cause);
  });

  test.each([["run"], ["profile"], ["functions"], ["disasm"], ["sweep", "--native", "main"]])(
    "that is missing is refused by %s",
    (...args) => expectRefusal(new Workplace().tandem([...args, "gone.elf"]), "gone.elf: no such file"),
  );
});

test.each([
  [[], /give a command/],
  [["rum"], /unknown command 'rum'.*run/],
  [["help", "rum"], /unknown command/],
  [["run"], /missing required argument 'image'/],
  [["run", hello, "--natve", "main"], /unknown option.*--native/],
  [["run", hello, "--native"], /argument missing/],
  [["run", hello, "--native", ","], /--native: the list is empty/],
  [["run", hello, "--native", "none,main"], /"none" is a mode/],
  [["run", jpeg, "--native", "dct", "quantize"], /unexpected argument "quantize"/],
  [["run", jpeg, "--native", "quantise"], /inlined.*did you mean quantize/],
  [["run", jpeg, "--native", "dct", "--timing", "guess"], /guess/],
  [["run", jpeg, "--native", "dct", "--timing", "profile:gone.json"], /gone.json/],
  [["run", jpeg, "--impl", "gone.ts"], /gone.ts/],
  [["run", hello, "--cpu", "z80"], /z80/],
  [["run", hello, "--clock", "fast\x1b[0m"], /--clock: "fast\\x1b\[0m" is not a frequency/],
  [["run", hello, "--timeout", "0"], /--timeout/],
  [["run", hello, "--max-cycles", "1.5"], /--max-cycles/],
  [["run", hello, "--ram", "0x100000000"], /--ram/],
  [["run", hello, "--sync", "loose"], /exact, lockstep/],
  [["run", hello, "--set", "bus.clock=1MHz"], /--set needs --platform/],
  [
    ["profile", hello, "--platform", "realview-eb", "--candidates", "c.json", "--sync", "exact"],
    /needs --sync quantum/,
  ],
  [["sweep", hello, "--platform", "realview-eb", "--vary", "bus.clock=1MHz,2"], /setting bus.clock: "2" is not/],
  [["run", hello, "--root", "gone"], /not a folder/],
  [["disasm", jpeg, "dtc"], /no function matches "dtc"/],
  [["sweep", jpeg, "--native", "all"], /takes functions/],
  [["sweep", jpeg, "--native", "dct", "--top", "2"], /cannot be combined/],
  [["sweep", jpeg, "--native", "dct", "--timing", "guess"], /unknown timing/],
  [["sweep", jpeg, "--max-error", "0,5%"], /--max-error: .* not a percentage/],
  [["sweep", jpeg, "--max-error", "-1%"], /not a percentage/],
  [["run", jpeg, "--cflags", "-DA='b"], /--cflags: a quote/],
  [["run", jpeg, "--native", "dct", "--save-fit", "f.json"], /no picked function has fitted timing/],
  [["run", jpeg, "--save-fit", "gone/f.json"], /cannot write the fit/],
  [["run", jpeg, "--save-fit", "f.json", "--report", "./f.json"], /both name/],
  [["sweep", jpeg, "--native", "dct,quantise"], /did you mean quantize/],
  [["sweep", jpeg, "--native", "*", "--subsets", "all"], /at most 12/],
])("bad usage %#", (args, cause) => expectRefusal(new Workplace().tandem(args), cause));

test.each([
  ["does not compile", "export function dct(block: usize): void { nonsense(; }", /bad\.ts/],
  [
    "imports something unknown",
    `@external("target", "absent") declare function absent(): void;
    export function dct(block: usize): void { absent(); }`,
    /absent/,
  ],
])("an equivalent that %s is refused", (_, source, cause) => {
  expectRefusal(new Workplace({ "bad.ts": source }).tandem(["run", jpeg, "--impl", "bad.ts"]), cause);
});

describe("a report's path", () => {
  test.each([
    ["", /empty/],
    [".", /is a folder/],
    ["new/", /is a folder/],
    ["gone/report.json", /no such file/],
    ["app.elf/report.json", /not a folder/],
    ["x".repeat(300), /too long/],
  ])("is checked before the run: %#", (path, cause) => {
    const place = new Workplace({ "app.elf": readFileSync(hello) });
    expectRefusal(place.tandem(["run", "app.elf", "--report", path]), cause);
    expect(readdirSync(place.folder)).toEqual(["app.elf"]);
  });

  test.each([
    ["./app.elf"],
    ["link"],
    ["data", "--impl", "data"],
    ["data", "--timing", "main=profile:data"],
    ["data", "--timing", "fitted:data"],
    ["data", "--", "data"],
    ["stdin"],
  ])("may not be an input: %s %s", (...args) => {
    const files = { "app.elf": readFileSync(hello), data: Buffer.from("kept"), stdin: Buffer.from("kept") };
    const place = new Workplace(files);
    symlinkSync("app.elf", place.path("link"));
    const stdin = openSync(place.path("stdin"), "r");
    expectRefusal(place.tandem(["run", "app.elf", "--report", ...args], { stdio: [stdin] }), /is an input/);
    closeSync(stdin);
    for (const [name, contents] of Object.entries(files)) expect(place.read(name)).toEqual(contents);
  });

  test("keeps its old contents when the run is refused", () => {
    const place = new Workplace({ "old.json": "old" });
    expectRefusal(place.tandem(["run", hello, "--native", "absent", "--report", "old.json"]), /absent/);
    expect([readdirSync(place.folder), place.read("old.json").toString()]).toEqual([["old.json"], "old"]);
  });
});
