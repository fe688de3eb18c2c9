import { describe, expect, test } from "vitest";
import { InputError, load } from "../../dist/index.js";
import type { Simulator } from "../../glue/index.js";
import { machineCode } from "../support/encoder.js";
import { start } from "../support/library.js";
import { EXIT, IMAGE_START, smallImage } from "../support/small-image.js";
import { firmware, words } from "../tools/tandem.js";

/** Each round takes 8 cycles, and adds 1 to r0 and the literal to r1. */
const ROUND = [
  "e2800001 add r0, r0, #1",
  "e59f2004 ldr r2, [pc, #4]",
  "e0811002 add r1, r1, r2",
  "eafffffb b .-12",
  "00000005 the literal",
];
const endless = smallImage({ main: ROUND });

describe.each(["none", "auto", "all", ["main"]] as const)("with native %s", (native) => {
  test("hot code and its literals can be rewritten", async () => {
    const { simulator, run } = await start(endless, { native });
    const sums = () => [simulator.readRegister("r0"), simulator.readRegister("r1")];
    const report = await run({ maxCycles: 80_000 });
    expect(report.nativeInstructions > 30_000).toBe(native !== "none");
    expect(sums()).toEqual([10_000, 50_000]);
    simulator.writeMemory(simulator.addressOf("main"), machineCode("e2800003 add r0, r0, #3"));
    await run({ maxCycles: 160_000 });
    expect(sums()).toEqual([40_000, 100_000]);
    simulator.writeMemory(IMAGE_START + 16, words(7));
    await run({ maxCycles: 240_000 });
    expect(sums()).toEqual([70_000, 170_000]);
    simulator.writeMemory(IMAGE_START, machineCode(...EXIT));
    expect(await run()).toMatchObject({ outcome: "exited", cycles: 240_006, instructions: 120_004 });
  });

  test("registers that are written at a pause take effect", async () => {
    const { simulator, run } = await start(endless, { native });
    await run({ maxCycles: 80_001 });
    expect(simulator.readRegister("pc")).toBe(IMAGE_START + 4);
    simulator.writeRegister("r0", -2);
    expect(simulator.readRegister("r0")).toBe(0xfffffffe);
    simulator.writeRegister("pc", IMAGE_START);
    await run({ maxCycles: 160_001 });
    expect(simulator.readRegister("r0")).toBe(9998);
  });

  test("an interrupt is taken where the run was paused", async () => {
    const { simulator, run } = await start(endless, { native });
    simulator.writeMemory(0x18, machineCode("eafffffe b ."));
    simulator.setInterrupt("irq", true);
    await run({ maxCycles: 80_002 });
    simulator.writeRegister("cpsr", 0x1f);
    expect(await run({ maxCycles: 80_005 })).toMatchObject({ cycles: 80_007 });
    const registers = (["pc", "lr", "cpsr", "spsr"] as const).map((name) => simulator.readRegister(name));
    expect(registers).toEqual([0x18, IMAGE_START + 8 + 4, 0x92, 0x1f]);
  });
});

test("counts stay exact beyond 32 bits", async () => {
  const image = smallImage({ main: ["e3e01000 mvn r1, #0", "e0a32190 umlal r2, r3, r0, r1", "eafffffd b .-4"] });
  const report = await (await start(image)).run({ maxCycles: 1 + 5e9 });
  expect(report).toMatchObject({ cycles: 1 + 5e9, instructions: 1 + 1e9 });
});

test("registers have their aliases, banks and state", async () => {
  const simulator = await load(endless);
  expect(simulator.readRegister("cpsr")).toBe(0xd3);
  simulator.writeRegister("sp", 0x1234);
  simulator.writeRegister("cpsr", 0xd2);
  expect(simulator.readRegister("r13")).toBe(0);
  simulator.writeRegister("cpsr", 0xd3);
  expect(simulator.readRegister("r13")).toBe(0x1234);
  simulator.writeRegister("r15", 0x9003);
  expect([simulator.readRegister("pc"), simulator.readRegister("cpsr")]).toEqual([0x9002, 0xf3]);
});

test("memory is read as a copy", async () => {
  const simulator = await load(endless);
  simulator.readMemory(IMAGE_START + 16, 4).fill(9);
  expect(simulator.readMemory(IMAGE_START + 16, 4)).toEqual(words(5));
});

test("a run can go on after a timeout and after a signal", async () => {
  const { simulator, run } = await start(endless);
  expect(await run({ timeoutSeconds: 0.01 })).toMatchObject({ outcome: "timeout", exitCode: 124 });
  const controller = new AbortController();
  const stopped = await run({ signal: controller.signal, onProgress: () => controller.abort() });
  expect(stopped).toMatchObject({ outcome: "interrupted", exitCode: 130 });
  const rounds = Math.ceil(stopped.cycles / 8) + 10;
  expect(await run({ maxCycles: 8 * rounds })).toMatchObject({ cycles: 8 * rounds, instructions: 4 * rounds });
  expect(simulator.readRegister("r0")).toBe(rounds % 2 ** 32);
});

test("a run that has ended gives its report again", async () => {
  const { run } = await start(firmware("hello.arm"), {}, { args: ["3"] });
  const report = await run();
  expect(report.exitCode).toBe(3);
  expect(await run()).toEqual(report);
});

async function expectRefusal(act: () => unknown, cause: string) {
  const error = await (async () => act())().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(cause);
  expect(error.message).not.toContain("\n");
}

describe("bad input", () => {
  test.each([
    [{ cpu: "z80" }, "unknown core"],
    [{ cpu: 7 }, "cpu"],
    [{ clockHz: 0 }, "clock"],
    [{ clockHz: NaN }, "clock"],
    [{ sync: "loose" }, "sync"],
    [{ unmapped: "ignore" }, "unmapped"],
    [{ ram: [2 ** 32] }, "address"],
    [{ ram: 0x20000000 }, "ram"],
    [{ ram: Array.from({ length: 16 }, (_, window) => window * 2 ** 28) }, "one free"],
    [{ args: "a b" }, "args"],
    [{ args: [5] }, "args"],
    [{ stdin: "text" }, "stdin"],
  ])("to load: %j", (options, cause) => expectRefusal(() => load(endless, options as object), cause));

  const calls: [string, (simulator: Simulator) => unknown][] = [
    ["native must be", (s) => s.pick({ native: "main" as never })],
    ["native", (s) => s.pick({ native: 5 as never })],
    ["printf", (s) => s.pick({ native: ["prinft"] })],
    ["impl", (s) => s.pick({ impl: "file.ts" as never })],
    ["missing.ts", (s) => s.pick({ impl: ["missing.ts"] })],
    ["timing", (s) => s.pick({ timing: "fixed:1" as never })],
    ["unknown timing", (s) => s.pick({ native: ["main"], timing: ["guess"] })],
    ["-1", (s) => s.pick({ native: ["main"], timing: ["fixed:-1"] })],
    ["not picked", (s) => s.pick({ native: ["main"], timing: ["printf=fixed:1"] })],
    ["missing.json", (s) => s.pick({ native: ["main"], timing: ["profile:missing.json"] })],
    ["maxCycles", (s) => s.run({ maxCycles: -1 })],
    ["maxCycles", (s) => s.run({ maxCycles: 1.5 })],
    ["timeoutSeconds", (s) => s.run({ timeoutSeconds: NaN })],
    ["option `profile`", (s) => s.profile()],
    ["unknown register", (s) => s.readRegister("r16" as never)],
    ["32-bit", (s) => s.writeRegister("r0", 2 ** 32)],
    ["mode", (s) => s.writeRegister("cpsr", 0)],
    ["address", (s) => s.readMemory(-4, 4)],
    ["length", (s) => s.readMemory(0, -1)],
    ["no memory", (s) => s.readMemory(0x0ffffffe, 4)],
    ["no memory", (s) => s.writeMemory(0x70000000, words(1))],
    ["Uint8Array", (s) => s.writeMemory(0x100, "text" as never)],
    ["Uint8Array", (s) => s.writeMemory(0x100, Uint32Array.of(0x12345678) as never)],
    ["no symbol", (s) => s.addressOf("nothing")],
    ["interrupt line", (s) => s.setInterrupt("nmi" as never, true)],
  ];

  test.each(calls)("call %# is refused with %s, and does no harm", async (cause, call) => {
    const { simulator, run } = await start(firmware("hello.arm"), { native: ["printf"] });
    await expectRefusal(() => call(simulator), cause);
    expect(await run()).toMatchObject({
      exitCode: 0,
      output: "Hello from ARM\n",
      functions: [{ name: "printf", calls: 1 }],
    });
  });

  test("a running simulator takes no second run and no picks", async () => {
    const simulator = await load(endless);
    const running = simulator.run({ maxCycles: 100 });
    await Promise.all([
      expectRefusal(() => simulator.run(), "running"),
      expectRefusal(() => simulator.pick({}), "running"),
    ]);
    expect((await running).cycles).toBe(100);
  });
});
