import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { LoadOptions, PickOptions } from "../../../glue/index.js";
import { parseSync } from "../../../glue/sync/mode.js";
import { costsOf, equivalentsOf, folder, runOnce, start } from "../../support/library.js";
import { firmware, projectFile } from "../../tools/tandem.js";

const packets = (sync: string, ...more: string[]) => ({
  platform: projectFile("firmware/packets/platform.yaml"),
  args: ["60", "2", ...more],
  sync,
});

test("the quantum shrinks by A down to its minimum, and grows by B, but by at least C", () => {
  const quantum = parseSync("adaptive:base=100us,min=20us,a=0.5,b=0.5,c=15us").quantum!;
  const microseconds = [..."aaaqqqq"].map((step) => {
    quantum.begin(false);
    if (step === "a") quantum.annotate();
    quantum.end();
    return quantum.ps / 1e6;
  });
  expect(microseconds).toEqual([50, 25, 20, 60, 80, 95, 100]);
});

test.each([
  ["fast", /^sync must be exact, lockstep, quantum:TIME or adaptive/],
  ["quantum", /^sync must be/],
  ["quantum:10", /^sync quantum:10: /],
  ["quantum:2s", /at most 1 s/],
  ["quantum:1ms,mooc=maybe", /mooc must be on or off/],
  ["adaptive:a=2", /a must be a number from 0 to 1/],
  ["adaptive:min=1ms", /min \(1ms\) is above base/],
  ["adaptive:bass=1ms", /one of the keys base, min/],
])("%s is refused", (text, message) => {
  expect(() => parseSync(text)).toThrow(message);
});

test("a profiling run finds the driver's handler, and annotating it cuts the latency", async () => {
  const { simulator, run } = await start(firmware("packets.arm"), {}, { ...packets("quantum:10us"), profile: true });
  await run();
  const candidates = simulator.candidates();
  expect(candidates.functions.filter(({ annotate }) => annotate)).toMatchObject([
    { name: expect.stringMatching(/^network_/) },
  ]);
  expect(simulator.candidates({ callerFilter: false }).functions[0].name).toMatch(/^(gic_dispatch|irq_entry)$/);
  const path = join(folder, "candidates.json");
  writeFileSync(path, JSON.stringify(candidates));

  const latencyNs = async (options: LoadOptions) =>
    (await runOnce(firmware("packets.arm"), {}, options)).platform!.latencyNs!.mean;
  const [exact, fixed] = [await latencyNs(packets("exact")), await latencyNs(packets("quantum:100us"))];
  expect(exact).toBeLessThan(50);
  expect(fixed).toBeGreaterThan(10_000);
  const byName = await latencyNs(packets(`adaptive:at=${candidates.functions[0].name}`));
  expect(await latencyNs(packets(`adaptive:candidates=${path}`))).toBe(byName);
  for (const adaptive of [byName, await latencyNs(packets("adaptive", "annotate"))])
    expect(adaptive).toBeLessThan(0.8 * fixed);
});

test("an adaptive quantum without annotation points gets a warning, and an unknown one an error", async () => {
  const warnings: string[] = [];
  await runOnce(firmware("hello.arm"), {}, { sync: "adaptive", onWarning: (line) => warnings.push(line) });
  expect(warnings).toEqual([expect.stringContaining("no annotation point was reached")]);
  await expect(start(firmware("hello.arm"), {}, { sync: "adaptive:at=maim" })).rejects.toThrow(/maim.*main/);
});

test("MOOC has lockstep's misses at a quantum of 1 ms, and plain decoupling has not", async () => {
  const missesOf = async (sync: string) => {
    const platformSettings = { "caches.l1d.size": "1536", "caches.l2.size": "8KiB" };
    const options = {
      platform: projectFile("firmware/matrix/platform.yaml"),
      platformSettings,
      args: ["naive", "36"],
      sync,
    };
    return (await runOnce(firmware("matrix.arm"), {}, options)).platform!.caches.find(({ name }) => name === "l2")!;
  };
  const expected = await missesOf("lockstep");
  expect(await missesOf("quantum:1ms")).toEqual(expected);
  expect((await missesOf("quantum:1ms,mooc=off")).misses).toBeLessThan(0.8 * expected.misses);
});

test("under an RTOS, a function's cycles leave out handlers and other tasks", async () => {
  const run = (pick: PickOptions, options: LoadOptions = {}) =>
    runOnce(firmware("rtos.arm"), pick, { platform: "realview-eb", ...options });
  const native = ["count_primes", "crc_of_noise"];
  const counted = await run({ native });
  // A faster core is preempted less often.
  expect(costsOf((await run({ native }, { clockHz: 130e6 })).functions)).toEqual(costsOf(counted.functions));
  const fitted = await run({ impl: equivalentsOf("rtos") });
  for (const [name, { calls, cycles }] of Object.entries(costsOf(counted.functions))) {
    expect(costsOf(fitted.functions)[name].calls).toBe(calls);
    expect(costsOf(fitted.functions)[name].cycles / cycles).toBeCloseTo(1, 2);
  }
  expect(fitted.cycles / counted.cycles).toBeCloseTo(1, 2);
  const { simulator, run: profile } = await start(firmware("rtos.arm"), {}, { platform: "realview-eb", profile: true });
  await profile();
  const { functions, cycles } = simulator.profile();
  expect(costsOf(functions)).toMatchObject(costsOf(counted.functions));
  expect(functions.reduce((sum, { selfCycles }) => sum + selfCycles, 0)).toBe(cycles);
});
