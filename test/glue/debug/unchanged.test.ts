import { expect, test } from "vitest";
import type { LoadOptions, PickOptions } from "../../../glue/index.js";
import { startServer } from "../../support/gdb-server.js";
import { equivalentsOf, profileOf, results, runOnce } from "../../support/library.js";
import { debugAtRandom } from "../../support/random-debugging.js";
import { Random, seeds } from "../../support/random.js";
import { firmware, projectFile } from "../../tools/tandem.js";

const platformOf = (program: string) => projectFile(`firmware/${program}/platform.yaml`);
const pipeline = { platform: platformOf("pipeline") };
const matrix = { platform: platformOf("matrix"), args: ["naive", "16"] };
const rtos = { platform: "realview-eb" };
const withEquivalents = { impl: equivalentsOf("rtos"), timing: ["first-call"] };

const CASES: [name: string, image: string, load: LoadOptions, pick?: PickOptions][] = [
  ["picked functions", "abi.arm", {}, { native: ["*"] }],
  ["an RTOS on a Cortex-M4", "rtos.m4f", { platform: "mps2-an386" }],
  ["an RTOS with equivalents", "rtos.arm", rtos, withEquivalents],
  ["an RTOS with a quantum", "rtos.thumb", { ...rtos, sync: "quantum:7us" }],
  ["polling loops", "poll.m3", { platform: "mps2-an385", args: ["ticks", "5"] }],
  ["polls of a timer", "poll.arm", { ...rtos, args: ["timer", "5"] }],
  ["cores that share caches", "matrix.arm", matrix],
  ["cores in lockstep", "matrix.thumb", { ...matrix, sync: "lockstep" }],
  ["caches with a quantum", "matrix.arm", { ...matrix, sync: "quantum:3us" }],
  ["processors that run ahead", "pipeline-front.arm", pipeline],
  ["processors with an adaptive quantum", "pipeline-front.arm", { ...pipeline, sync: "adaptive:at=mailbox_send" }],
];

function simulated(report: Awaited<ReturnType<typeof runOnce>>, interrupts: string[]) {
  const { cores = [], bus, caches } = report.platform ?? {};
  const withoutEngine = cores.map((core) => ({ ...core, nativeInstructions: 0 }));
  return {
    ...results(report),
    functions: report.functions,
    cores: withoutEngine,
    bus,
    caches,
    interrupts: interrupts.sort(),
  };
}

function logInterrupts(load: LoadOptions) {
  const interrupts: string[] = [];
  const onInterrupt: LoadOptions["onInterrupt"] = ({ core, cycles }) => void interrupts.push(`${core} ${cycles}`);
  return { interrupts, load: { ...load, onInterrupt } };
}

async function repeatedCode(image: string, load: LoadOptions) {
  const { code } = await profileOf(image, load, "auto");
  return code.filter(({ runs }) => runs > 3).map(({ address }) => address);
}

test.each(CASES)("debugging %s changes no result", async (_, name, options, pick = {}) => {
  const image = firmware(name);
  const plain = logInterrupts(options);
  const expected = simulated(await runOnce(image, pick, plain.load), plain.interrupts);
  expect(expected).toMatchObject({ outcome: "exited", exitCode: 0 });
  const code = await repeatedCode(image, { ...options, sync: undefined });
  let stopCount = 0;
  for (const seed of seeds(1)) {
    const { load, interrupts } = logInterrupts(options);
    const { gdb, finished } = await startServer(image, { load, pick });
    stopCount += (await debugAtRandom(gdb, new Random(seed), code, 25)).length;
    expect(simulated(await finished, interrupts), `seed ${seed}`).toEqual(expected);
  }
  expect(stopCount).toBeGreaterThan(10);
});

test.each([
  ["abi.thumb", {}],
  ["abi.m4f", { platform: "mps2-an386" }],
])("%s stops at the same places and times in translated code as in the interpreter", async (name, load) => {
  const image = firmware(name);
  const code = await repeatedCode(image, load);
  const stopsWith = async (native: "none" | "all", seed: number) => {
    const { gdb, finished } = await startServer(image, { load, pick: { native } });
    const stops = await debugAtRandom(gdb, new Random(seed), code, 30);
    await finished;
    return stops;
  };
  const all = [];
  for (const seed of seeds(2)) {
    const expected = await stopsWith("none", seed);
    expect(await stopsWith("all", seed), `seed ${seed}`).toEqual(expected);
    all.push(...expected);
  }
  expect(all.filter((stop) => stop.includes("watch:")).length).toBeGreaterThan(3);
});

test("a processor in the background changes no cycle count", async () => {
  const image = firmware("hello.arm");
  const platform = {
    processors: { main: {}, other: { image: firmware("bench.arm"), background: true } },
    memories: { ram: { base: 0, size: "128MiB" } },
  };
  const load = { platform, args: ["0", "x".repeat(200)] };
  const { gdb, finished } = await startServer(image, { load });
  await debugAtRandom(gdb, new Random(0), await repeatedCode(image, load), 25);
  const [debugged, plain] = [await finished, await runOnce(image, {}, load)].map((report) => ({
    ...results(report),
    instructions: report.platform!.cores[0].instructions,
    coreCycles: report.platform!.cores.map(({ cycles }) => cycles),
  }));
  expect(debugged).toEqual(plain);
});
