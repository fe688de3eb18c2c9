/** Stubs, unmapped peripherals and polls. */
import { describe, expect, test } from "vitest";
import type { LoadOptions, RunOptions } from "../../../glue/index.js";
import { readPlatform } from "../../../glue/platform/read.js";
import { Bench } from "../../kernel/hardware/bench.js";
import { cortexImage, THUMB_EXIT } from "../../support/cortex-image.js";
import { results, start } from "../../support/library.js";
import { Workplace } from "../../tools/tandem.js";

const BASE = 0x40000000;
const ram = { base: 0, size: "64KiB" };
const withStub = (options: Record<string, unknown>, more = {}) => ({
  memories: { ram },
  devices: { rcc: { type: "stub", base: BASE, size: "8KiB", options }, ...more },
});
const POINT = ["2101 movs r1, #1", "0789 lsls r1, r1, #30"];
const [READ, WRITE] = ["684a ldr r2, [r1, #4]", "6009 str r1, [r1]"];
const polling = cortexImage({
  main: [...POINT, WRITE, "e7ff b wait"],
  wait: [WRITE, READ, "2a00 cmp r2, #0", "d0fb beq wait", ...THUMB_EXIT],
});

/** Checks that the engines agree. */
async function runAll(image: Uint8Array, options: LoadOptions, limits: RunOptions = { maxCycles: 15_000 }) {
  const runs = [];
  for (const native of ["none", "auto", "all"] as const) {
    const warnings: string[] = [];
    const { simulator, run } = await start(image, { native }, { ...options, onWarning: (line) => warnings.push(line) });
    const report = await run(limits);
    runs.push({ ...results(report), peripherals: report.peripherals, warnings, r2: simulator.readRegister("r2") });
  }
  expect(runs.slice(1)).toEqual([runs[0], runs[0]]);
  return runs[0];
}

describe("a stub", () => {
  async function benchOf(written: Record<string, unknown>) {
    const [{ model, options }] = (await readPlatform(withStub(written))).devices;
    return new Bench(model, { options });
  }

  test("gives its values by offset or address, and ignores writes", async () => {
    const bench = await benchOf({ default: 7, values: { "0x4": "0x8000_1200", [BASE + 8]: 0 } });
    bench.write(0, 0x100);
    expect([...bench.readIds(0, 3), bench.read(5, 0, 1)]).toEqual([7, 0x8000_1200, 0, 0x12]);
  });

  test("may remember writes, beside the bits that are fixed", async () => {
    const bench = await benchOf({ remember: true, values: { 0: 2 } });
    bench.write(0, 0xff00_0001);
    bench.write(3, 0x12, 0, 1);
    expect(bench.readIds(0, 2)).toEqual([0x1200_0003, 0]);
  });

  test("lets a ready bit follow its enable bit up and down", async () => {
    const bench = await benchOf({ follow: { 0: { 31: 16 } } });
    const seen = [0x1_0000, 0x8000_0000].map((value) => (bench.write(0, value), bench.read(0)));
    expect(seen).toEqual([0x8001_0000, 0]);
  });

  test("gives way to what lies within it", async () => {
    const inner = { type: "stub", base: BASE + 4, size: 4, options: { default: 9 } };
    expect(await runAll(polling, { platform: withStub({}, { inner }) })).toMatchObject({ exitCode: 0, r2: 9 });
    const across = withStub({}, { inner: { ...inner, base: BASE - 4, size: 8 } });
    await expect(readPlatform(across)).rejects.toThrow("overlaps devices.rcc");
  });

  test.each([
    [{ value: {} }, "options.value: unknown key; did you mean values?"],
    [{ default: 2 ** 32 }, "options.default: expected a value of 32 bits"],
    [{ values: [1] }, "options.values: expected a map"],
    [{ values: { "0x2000": 1 } }, "values.0x2000: this is neither an offset nor an address within its 0x2000 bytes"],
    [{ values: { 2: 1 } }, "not a multiple of 4"],
    [{ remember: 1 }, "expected true or false"],
    [{ follow: { 0: { 32: 0 } } }, "expected a bit's number from 0 to 31"],
  ])("refuses %j", async (options, message) => {
    await expect(readPlatform(withStub(options))).rejects.toThrow(message);
  });

  test("gets a hint when it is polled, whose setting ends the wait", async () => {
    const platform = withStub({ values: { 4: 0 } });
    const { warnings } = await runAll(polling, { platform });
    expect(warnings).toEqual([
      "wait has polled 0x40000004, which is in the stub rcc, 1000 times; if it waits for a value, set devices.rcc.options.values.0x40000004=VALUE",
    ]);
    const platformSettings = { "devices.rcc.options.values.0x40000004": "0x80" };
    expect(await runAll(polling, { platform, platformSettings })).toMatchObject({
      exitCode: 0,
      r2: 0x80,
      warnings: [],
    });
  });

  test("gets its hint at the same cycle on either bus level and in lockstep", async () => {
    const loop = ["2401 movs r4, #1", "02a4 lsls r4, r4, #10", READ, "3c01 subs r4, #1", "d1fc bne ldr"];
    const [image, platform] = [cortexImage({ main: [...POINT, ...loop, ...THUMB_EXIT] }), withStub({})];
    const expected = await runAll(image, { platform });
    expect(expected.peripherals!.polls).toMatchObject([{ address: BASE + 4, function: "main" }]);
    for (const more of [{ sync: "lockstep" }, { platformSettings: { "bus.level": "cycle" } }])
      expect(await runAll(image, { platform, ...more })).toEqual(expected);
  });

  test("gets no hint for reading a status between writes of data", async () => {
    const sending = cortexImage({ main: [...POINT, READ, "600b str r3, [r1]", "3301 adds r3, #1", "e7fb b ldr"] });
    expect(await runAll(sending, { platform: withStub({}) })).toMatchObject({ outcome: "cycle-limit", warnings: [] });
  });
});

describe.each([undefined, { memories: { ram } }])("with the platform %j, unmapped peripherals", (platform) => {
  const options = { platform, unmapped: "zero" } as const;

  test("stop the run by default, with a hint", async () => {
    expect((await runAll(polling, { platform })).fault!.hint).toMatch(/^if it is a peripheral.*--unmapped zero.* stub/);
  });

  test("are listed once, and a poll gets one hint", async () => {
    const { warnings, peripherals } = await runAll(polling, options);
    expect(warnings).toEqual([
      "main writes to the unmapped 0x40000000, which is ignored",
      "wait reads the unmapped 0x40000004, which gives zero",
      expect.stringMatching(/^wait has polled 0x40000004, which reads as zero, 1000 times.*stub, base: 0x40000004/),
    ]);
    expect(peripherals!.unmapped).toMatchObject([{ address: BASE, function: "main", reads: 0 }, { writes: 0 }]);
  });

  test("get the hint sooner if a limit ends the run", async () => {
    expect((await runAll(polling, options, { maxCycles: 500 })).peripherals!.polls).toMatchObject([
      { function: "wait" },
    ]);
  });

  test("forget what is written, and leave other addresses to fault", async () => {
    const image = cortexImage({ main: [...POINT, WRITE, "c90c ldm r1!, {r2, r3}", "0049 lsls r1, r1, #1", READ] });
    const fault = { message: "read from 0x80000014, where there is no memory" };
    expect(await runAll(image, options)).toMatchObject({ r2: 0, fault });
  });

  test("are listed up to a bound", async () => {
    const image = cortexImage({ main: [...POINT, READ, "3104 adds r1, #4", "e7fc b ldr"] });
    const { warnings, peripherals } = await runAll(image, options);
    expect([warnings.length, peripherals!.unmapped.length]).toEqual([257, 256]);
    expect(peripherals!.unlistedAccesses).toBeGreaterThan(1000);
  });
});

test("the command saves the list, and its report shows it again", () => {
  const place = new Workplace({ "a.elf": polling });
  const run = place.tandem(["run", "a.elf", "--unmapped", "zero", "--max-cycles", "1e5", "--report", "r.json"]);
  expect([run.status, run.stderr.match(/has polled/g)!.length]).toEqual([124, 1]);
  expect(place.tandem(["report", "r.json"]).stdout).toMatch(/0x40000004 +[\d,]+ +0 +wait\n.*wait has polled/s);
});
