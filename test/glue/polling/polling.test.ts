/** Skipping polling loops changes nothing but the host's time. */
import { afterEach, expect, test, vi } from "vitest";
import { load } from "../../../dist/index.js";
import type { LoadOptions, PickOptions, RunReport } from "../../../glue/index.js";
import type { Guest } from "../../../glue/machine/guest.js";
import { contains, interval, operate } from "../../../glue/machine/polling/interval.js";
import { OPERATORS, type Operator } from "../../../iss/term.js";
import { Random, seeds } from "../../support/random.js";
import { smallImage } from "../../support/small-image.js";
import { projectFile } from "../../tools/tandem.js";
import { DATA, DATA_BYTES, randomLoop } from "./random-loop.js";

const REGISTERS = ["r0", "r1", "r2", "r5", "r7", "sp", "lr", "pc"] as const;
const QUIET = { stdout: () => {}, stderr: () => {} };
const HOST_FIELDS = /^(nativeInstructions|\w+Seconds)$/;

/** No result shows what was skipped, and the bundle exports no skipper, so one is taken from a simulator. */
const { guest } = (await load(smallImage({ main: ["eafffffe b ."] }))) as unknown as { guest: Guest };
const skips = vi.spyOn(Object.getPrototypeOf(guest.processor.polls) as { skip(): number }, "skip");
const skippedLaps = () => skips.mock.results.splice(0).reduce((sum, { value }) => sum + Number(value), 0);
afterEach(() => void (skips.mockClear(), vi.unstubAllEnvs()));

const simulated = (report: RunReport): unknown =>
  JSON.parse(JSON.stringify(report, (key, value: unknown) => (HOST_FIELDS.test(key) ? undefined : value)));

async function observe(seed: number, native: PickOptions["native"]) {
  const random = new Random(seed);
  const { image, platform, registers, status } = randomLoop(random);
  const seen: unknown[] = [];
  const simulator = await load(image, {
    ...QUIET,
    platform,
    unmapped: "zero",
    sync: random.chance(0.15) ? "quantum:50us" : "exact",
    onInterrupt: (interrupt) => void seen.push(interrupt),
    onWarning: (line) => void seen.push(line),
  });
  await simulator.pick({ native });
  for (const [name, value] of Object.entries(registers)) simulator.writeRegister(name as "r0", value);
  for (let stop = 0, maxCycles = 0; stop < 3; stop++) {
    const report = await simulator.run({ maxCycles: (maxCycles += 1 + random.below(24_000)) });
    expect(report.outcome, `seed ${seed}`).toBe("cycle-limit");
    const data = Buffer.from(simulator.readMemory(DATA, DATA_BYTES)).toString("hex");
    seen.push({
      report: simulated(report),
      data,
      registers: [...REGISTERS, status].map((name) => simulator.readRegister(name)),
    });
  }
  return seen;
}

test("random polling loops end as they do in the interpreter", async () => {
  const all = seeds(40);
  let skipping = 0;
  for (const seed of all) {
    const expected = await observe(seed, "none");
    expect(skippedLaps()).toBe(0);
    expect(await observe(seed, seed % 4 === 0 ? "all" : "auto"), `seed ${seed}`).toEqual(expected);
    skipping += Number(skippedLaps() > 0);
  }
  expect(skipping).toBeGreaterThan(all.length / 3);
});

test("an operation on intervals holds every result of their members", () => {
  const random = new Random(1);
  const operators = Object.keys(OPERATORS) as Operator[];
  for (let round = 0; round < 30_000; round++) {
    const operator = random.pick(operators);
    const [a, b, c] = [0.9, 0.2, 0.1].map((chance) =>
      interval(random.value(), random.chance(chance) ? random.value() : 0),
    );
    const [x, y, z] = [a, b, c].map(({ low, span }) => (low + random.pick([0, span, random.below(span)])) | 0);
    if (
      !contains(operate(operator, a, b, operator === "select" ? c : undefined), interval(OPERATORS[operator](x, y, z)))
    )
      expect.fail(JSON.stringify({ operator, a, b, x, y }));
  }
});

async function runPoll(image: string, pick: PickOptions, options: LoadOptions) {
  const platform = image === "arm" ? "realview-eb" : "mps2-an385";
  const simulator = await load(projectFile(`firmware/images/poll.${image}.elf`), { ...QUIET, platform, ...options });
  await simulator.pick(pick);
  return simulator.run();
}

test.each(["arm", "m3"].flatMap((image) => ["flag", "ticks", "timer"].map((kind) => [image, kind])))(
  "poll.%s skips most of its wait for the %s",
  async (image, kind) => {
    const options = { args: [kind, "2"] };
    const report = await runPoll(image, {}, options);
    expect(skippedLaps()).toBeGreaterThan(report.instructions / 6);
    expect(simulated(report)).toEqual(simulated(await runPoll(image, { native: "none" }, options)));
  },
);

test("a wait is skipped across slices, and stops at a limit", async () => {
  const run = async () => {
    const options = { ...QUIET, platform: "mps2-an385", args: ["flag", "1500"] };
    const simulator = await load(projectFile("firmware/images/poll.m3.elf"), options);
    return [simulated(await simulator.run({ maxCycles: 16_000_001 })), simulated(await simulator.run())];
  };
  const skipped = await run();
  expect(skippedLaps()).toBeGreaterThan(500_000);
  vi.stubEnv("TANDEM_EXECUTE_POLLS", "1");
  expect(skipped).toEqual(await run());
});

test("lockstep and TANDEM_EXECUTE_POLLS=1 execute every lap", async () => {
  const { cycles } = await runPoll("m3", {}, { args: ["flag", "1"], sync: "lockstep" });
  vi.stubEnv("TANDEM_EXECUTE_POLLS", "1");
  expect(await runPoll("m3", {}, { args: ["flag", "1"] })).toMatchObject({ outcome: "exited", cycles });
  expect(skippedLaps()).toBe(0);
});

test("without a platform, a branch to itself is skipped up to the limit", async () => {
  const simulator = await load(smallImage({ main: ["eafffffe b ."] }));
  expect(await simulator.run({ maxCycles: 1e9 })).toMatchObject({ cycles: 1e9 + 2, instructions: (1e9 + 2) / 3 });
  expect(skippedLaps()).toBeGreaterThan(0.999e9 / 3);
});

test("a loop is skipped up to another processor's write, and is put back for its interrupt", async () => {
  // The first waits r0 laps, sets a shared flag, waits again and sends a message. The second has r0 = 0.
  const main = [
    ...["e3500000 cmp r0, #0", "0a00000b beq 38", "e1a03000 mov r3, r0", "e2500001 subs r0, #1", "1afffffd bne c"],
    ...["ea000000 b 1c", "ea00000d b 54", "e5811000 str r1, [r1]", "e2533001 subs r3, #1", "1afffffd bne 20"],
    ...["e5822000 str r2, [r2]", "eafffffe b .", "e1a00000 nop", "e1a00000 nop"],
    ...["e5913000 ldr r3, [r1]", "e3530000 cmp r3, #0", "0afffffc beq 38", "e5c24008 strb r4, [r2, #8]"],
    ...["e321f01f msr cpsr_c, #31", "e2855001 add r5, #1", "eafffffd b 4c", "eafffffe b ."],
  ];
  const platform = {
    processors: { first: { clock: "48MHz" }, second: {} },
    memories: { ram: { base: 0, size: "64KiB" }, common: { base: 0x20000000, size: "4KiB", shared: true } },
    devices: { mail: { type: "mailbox", base: 0x10000000, interrupts: { irq0: "second.irq" } } },
  } as LoadOptions["platform"];
  const run = async (native: PickOptions["native"]) => {
    const simulator = await load(smallImage({ main }, 0), { platform });
    await simulator.pick({ native });
    for (const name of ["first", "second"]) {
      const values = { r0: name === "first" ? 20_000 : 0, r1: 0x20000000, r2: 0x10000000, r4: 1 };
      for (const [register, value] of Object.entries(values))
        simulator.core(name).writeRegister(register as "r0", value);
    }
    const report = await simulator.run({ maxCycles: 200_000 });
    expect(report.platform!.cores[1].interrupts).toBe(1);
    return [simulated(report), simulator.core("second").readRegister("r5")];
  };
  expect(await run("auto")).toEqual(await run("none"));
  expect(skippedLaps()).toBeGreaterThan(70_000);
});

test("a profile counts every call that a loop makes", async () => {
  const image = smallImage({ main: ["eb000000 bl leaf", "eafffffd b main"], leaf: ["e12fff1e bx lr"] });
  const simulator = await load(image, { profile: true });
  await simulator.pick({ native: "auto" });
  await simulator.run({ maxCycles: 9 * 2000 });
  expect(simulator.profile().functions.find(({ name }) => name === "leaf")).toMatchObject({ calls: 2000 });
});
