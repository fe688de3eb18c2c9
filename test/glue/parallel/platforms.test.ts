import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import type { LoadOptions } from "../../../glue/index.js";
import { equivalentsOf, folder, runOnce, start, withoutHostTimes } from "../../support/library.js";
import { observe } from "../../support/random-platform.js";
import { seeds } from "../../support/random.js";
import { smallImage } from "../../support/small-image.js";
import { firmware, projectFile, Workplace } from "../../tools/tandem.js";

const SCHEMES = ["atga+", "dynamic", "static:30us"];
const RING = { platform: projectFile("firmware/ring/platform.yaml"), args: ["0", "2"] };
const RING_COMMAND = ["run", firmware("ring.arm"), "--platform", RING.platform, "--quiet"];
const ram = { base: 0, size: "128MiB" };

/** Also checks that the run was split, as that is the only warning that would differ. */
async function expectSameOnThreads(image: string | Uint8Array, options: LoadOptions, jobs = 2) {
  const [one, several] = await Promise.all(
    [1, jobs].map(async (jobs) => {
      const warnings: string[] = [];
      const report = await runOnce(image, {}, { ...options, jobs, onWarning: (line) => warnings.push(line) });
      return { ...withoutHostTimes(report), warnings };
    }),
  );
  expect(several).toEqual(one);
  return one;
}

test("random platforms give the sequential results on any number of threads", async () => {
  const onWarning = vi.fn();
  for (const seed of seeds(3)) {
    const expected = await observe(seed, {}, { jobs: 1 });
    const actual = await observe(seed, {}, { jobs: 2 + (seed % 3), parallel: SCHEMES[(seed >> 1) % 3], onWarning });
    expect(expected.report.outcome).toBe("exited");
    expect(actual.simulated, `seed ${seed}`).toEqual(expected.simulated);
    expect(withoutHostTimes(actual.report), `seed ${seed}`).toEqual(withoutHostTimes(expected.report));
  }
  expect(onWarning).not.toHaveBeenCalled();
});

test("long leads end where lockstep does", async () => {
  for (const seed of seeds(2)) {
    const { simulated } = await observe(seed, {}, { jobs: 1 });
    expect(simulated, `seed ${seed}`).toEqual((await observe(seed, {}, { jobs: 1, sync: "lockstep" })).simulated);
  }
});

test("random delays of the threads change nothing", () => {
  const place = new Workplace();
  const run = (options: string[], env = process.env) => {
    const { status, stdout, stderr } = place.tandem(
      [...RING_COMMAND, "--report", "r.json", ...options, "--", "0", "2"],
      { env },
    );
    return { status, stdout, stderr, report: withoutHostTimes(place.json("r.json")) };
  };
  const expected = run([]);
  expect(expected.stdout).toMatch(/^(processor \d: checksum \w{8}\n){4}$/);
  for (const seed of seeds(2)) {
    const env = {
      ...process.env,
      DELAY_SEED: `${seed}`,
      NODE_OPTIONS: `--require ${JSON.stringify(projectFile("test/glue/parallel/delays.cjs"))}`,
    };
    expect(run(["--jobs", `${2 + (seed % 3)}`, "--parallel", SCHEMES[seed % 3]], env), `seed ${seed}`).toEqual(
      expected,
    );
  }
});

test("other threads have timers, caches, consoles, files and equivalents", async () => {
  const own = (processor: string) => ({
    [`gic-${processor}`]: { type: "gic", base: 0x10040000, processor },
    [`timer-${processor}`]: {
      type: "sp804",
      base: 0x10011000,
      clock: "1MHz",
      processor,
      interrupt: `gic-${processor}.36`,
    },
  });
  const platform = {
    processors: {
      coder: { image: firmware("jpeg.arm"), args: ["in.bmp", "out.jpg"], impl: equivalentsOf("jpeg") },
      a: {},
      b: { image: firmware("tick.thumb"), args: ["20000"], clock: "48MHz", native: ["sort", "queens"] },
      cortex: { image: firmware("bench.m3"), background: true, args: ["1000"] },
    },
    memories: { ram, sram: { base: 0x20000000, size: "4MiB", processor: "cortex" } },
    devices: { ...own("a"), ...own("b"), uart: { type: "pl011", base: 0x10009000 } },
    caches: { l1: { level: 1, holds: "both", size: "4KiB", processor: "b" } },
  };
  const place = new Workplace({ "in.bmp": readFileSync(projectFile("firmware/jpeg/sample.bmp")) });
  const report = await expectSameOnThreads(firmware("tick.arm"), { platform, root: place.folder } as LoadOptions, 4);
  expect(report).toMatchObject({ exitCode: 0, output: expect.stringContaining("ticks") });
  expect(report.functions.map(({ core }) => core)).toEqual(expect.arrayContaining(["coder", "b"]));
  expect(place.read("out.jpg").length).toBeGreaterThan(1000);
});

test("a fault on another thread is reported as on one, at its own time", async () => {
  const countDown = ["e3a00701 mov r0, #0x40000", "e2500001 subs r0, r0, #1", "1afffffd bne 8004"];
  const place = new Workplace({ "b.elf": smallImage({ late: [...countDown, "e1a01001 nop", "e7f000f0 udf #0"] }) });
  const platform = { processors: { a: {}, b: { image: place.path("b.elf") } }, memories: { ram } };
  const report = await expectSameOnThreads(firmware("bench.arm"), { platform, args: ["100"] });
  expect(report).toMatchObject({ exitCode: 126, cycles: 4 * 0x40000, fault: { core: "b", function: "late" } });
});

test("a paused run lets the library reach the cores of other threads", async () => {
  const observed = [];
  for (const jobs of [1, 2]) {
    const { simulator, run } = await start(firmware("ring.arm"), {}, { ...RING, jobs });
    const paused = await run({ maxCycles: 1_234_567 });
    const core = simulator.core("b");
    core.writeMemory(0x700_0000, Uint8Array.of(1, 2, 3));
    expect(() => core.readRegister("r16" as "r1")).toThrow(/r16/);
    const state = [core.readRegister("pc"), core.readRegister("sp"), ...core.readMemory(0x700_0000, 4)];
    observed.push({ paused: withoutHostTimes(paused), state, ended: withoutHostTimes(await run()) });
  }
  expect(observed[0].paused.outcome).toBe("cycle-limit");
  expect(observed[1]).toEqual(observed[0]);
});

describe("a model that cannot be split says why", () => {
  const cases: [string, LoadOptions][] = [
    ["only one core", { platform: undefined }],
    ["share their memory", { platform: "realview-eb", platformSettings: { "processors.cpu.cores": "2" } }],
    ["lockstep", { sync: "lockstep" }],
    ["quantum", { sync: "quantum:1us" }],
    ["unmapped peripherals", { unmapped: "zero" }],
    ["device dct is your own code", { platform: projectFile("firmware/pipeline/platform.yaml") }],
    [
      "share the cache l2",
      {
        platformSettings: {
          "caches.l1": "{ level: 1, holds: both, size: 4K }",
          "caches.l2": "{ level: 2, size: 8K, scope: platform }",
        },
      },
    ],
  ];
  test.each(cases)("%s", async (reason, options) => {
    const onWarning = vi.fn();
    const { run } = await start(firmware("ring.arm"), {}, { ...RING, root: folder, ...options, jobs: 2, onWarning });
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(`^this runs on one thread, as .*${reason}`)]]);
    expect((await run({ maxCycles: 10 })).outcome).toBe("cycle-limit");
  });
});

test.each([
  ["process.exit(3)", "has ended early, with status 3"],
  ["for (const all = []; ; ) all.push(new Array(1e5).fill(0.5))", "has died: .*memory"],
])("a worker that runs %s ends the run with one line", (death, cause) => {
  const place = new Workplace({
    "death.cjs": `const { store } = Atomics;
      let stores = 0;
      if (require("node:worker_threads").workerData?.index === 1)
        Atomics.store = (...args) => { if (++stores === 200) { ${death} } return store(...args); };`,
  });
  const env = { ...process.env, NODE_OPTIONS: "--require ./death.cjs --max-old-space-size=100" };
  const { status, stderr } = place.tandem([...RING_COMMAND, "--jobs", "2"], { env });
  expect(stderr).toMatch(new RegExp(`^tandem: the thread that simulates b, d ${cause}.*\n$`));
  expect(status).toBe(125);
});

test("a time limit ends an endless equivalent on another thread", () => {
  const place = new Workplace({
    "endless.ts": "export function crc(seed: u32): u32 { while (true) store<u32>(0x7000000, seed++); }",
  });
  const settings = ["--set", "processors.b.impl=endless.ts", "--set", "processors.b.timing=fixed:10"];
  const { status } = place.tandem([
    ...RING_COMMAND,
    ...settings,
    "--jobs",
    "2",
    "--timeout",
    "1s",
    "--report",
    "r.json",
  ]);
  expect([status, place.json("r.json").outcome]).toEqual([124, "timeout"]);
});
