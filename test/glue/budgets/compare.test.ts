/** The rules of a comparison, on profiles small enough to work out on paper. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compare, type CompareOptions, type Comparison, InputError, type Profile } from "../../../glue/index.js";

/** From the self cycles of each path, such as `main;dct`, which is called once. A path follows its parent. */
function profile(selfCycles: Record<string, number>, rest: Partial<Profile> = {}): Profile {
  const keys = Object.keys(selfCycles);
  const chains = keys.map((key) => key.split(";"));
  const names = [...new Set(chains.flat())];
  const cyclesWhere = (holds: (chain: string[]) => boolean) =>
    chains.reduce((sum, chain, at) => sum + (holds(chain) ? selfCycles[keys[at]] : 0), 0);
  const paths = chains.map((chain, at) => ({
    function: names.indexOf(chain.at(-1)!),
    parent: keys.indexOf(chain.slice(0, -1).join(";")),
    calls: 1,
    selfCycles: selfCycles[keys[at]],
  }));
  return {
    format: 1,
    kind: "profile",
    image: { name: "app.elf", sha256: "" },
    outcome: "exited",
    exitCode: 0,
    cpu: "arm7tdmi",
    cycles: cyclesWhere(() => true),
    instructions: 0,
    functions: names.map((name, index) => {
      const calls = paths.filter((path) => path.function === index).length;
      return {
        name,
        address: 4 * index,
        calls,
        outermostCalls: calls,
        selfCycles: cyclesWhere((chain) => chain.at(-1) === name),
        totalCycles: cyclesWhere((chain) => chain.includes(name)),
      };
    }),
    paths,
    arcs: paths
      .filter(({ parent }) => parent >= 0)
      .map((path) => ({ caller: paths[path.parent].function, callee: path.function, calls: 1, cycles: 0 })),
    code: [],
    stacks: [],
    ...rest,
  };
}

const exceededIn = ({ functions }: Comparison) => functions.flatMap(({ name, exceeded }) => (exceeded ? name : []));
const cyclesIn = ({ functions }: Comparison) =>
  Object.fromEntries(functions.map((each) => [each.name, [each.baselineCycles, each.currentCycles]]));

describe("the whole run", () => {
  test.each([
    [undefined, 10_000],
    ["0%", 10_000],
    ["2%", 10_200],
    ["+2 %", 10_200],
    ["0.29%", 10_029],
    [".015%", 10_001],
    ["250%", 35_000],
    ["500", 10_500],
    ["1e3", 11_000],
  ])("of 10,000 cycles may, with the threshold %s, take %i and no more", async (threshold, allowedCycles) => {
    const taking = (main: number) =>
      compare(profile({ main: 10_000 }), profile({ main }), { thresholds: threshold ? [threshold] : [] });
    expect(await taking(allowedCycles)).toMatchObject({ passed: true, failures: [], run: { allowedCycles } });
    expect(await taking(1)).toMatchObject({ passed: true });
    expect(await taking(allowedCycles + 1)).toMatchObject({
      passed: false,
      failures: ["the whole run is past its threshold"],
    });
  });

  test("must meet each of its thresholds", async () => {
    const { run } = await compare(profile({ main: 1000 }), profile({ main: 1030 }), { thresholds: ["5%", "20", "3%"] });
    expect(run).toMatchObject({ threshold: "20", allowedCycles: 1020, exceeded: true });
  });
});

describe("functions", () => {
  const before = profile({ main: 100, "main;dct": 1000, "main;dct;mul": 500, "main;huff_a": 200, "main;huff_b": 10 });
  const now = profile({ main: 100, "main;dct": 1000, "main;dct;mul": 650, "main;huff_a": 208, "main;huff_b": 20 });

  test.each<[CompareOptions, string[]]>([
    [{ thresholds: ["dct=10%"] }, []],
    [{ thresholds: ["dct=149"] }, ["dct"]],
    [{ thresholds: ["dct=0"], self: true }, []],
    [{ thresholds: ["dct,mul=20%"] }, ["mul"]],
    [{ thresholds: ["huff*=5%"] }, ["huff_b"]],
    [{ thresholds: ["huff*=5%"], floorCycles: 20 }, ["huff_b"]],
    [{ thresholds: ["huff*=5%"], floorCycles: 21 }, []],
    [{ thresholds: ["huff_b=5%"], floorCycles: 21 }, ["huff_b"]],
    [{ thresholds: ["*=0"], self: true }, ["mul", "huff_b", "huff_a"]],
    [{ thresholds: ["*=0", "huff*=5%", "mul=150"], self: true }, ["huff_b"]],
    [{ thresholds: ["mul=150", "huff*=5%", "*=0"], self: true }, ["huff_b"]],
    [{ thresholds: ["mul=150", "mul=1%"] }, ["mul"]],
  ])("with %j, those past their threshold are %j", async (options, names) => {
    const comparison = await compare(before, now, options);
    expect([exceededIn(comparison), comparison.passed]).toEqual([names, names.length === 0]);
  });

  test("a new one grows from nothing", async () => {
    const [old, grown] = [profile({ main: 100 }), profile({ main: 90, "main;log": 10 })];
    const comparison = await compare(old, grown, { thresholds: ["*=50%"] });
    expect(comparison.failures).toEqual(["log is past its threshold"]);
    expect(comparison.functions[0]).toMatchObject({ presence: "new", baselineCalls: 0, currentCalls: 1 });
    for (const options of [{}, { thresholds: ["*=10"] }, { thresholds: ["*=0"], floorCycles: 11 }]) {
      expect((await compare(old, grown, options)).passed).toBe(true);
    }
  });

  test("one that is gone fails only a threshold that has nothing left to guard", async () => {
    const [old, inlined] = [profile({ main: 90, "main;log": 10 }), profile({ main: 100 })];
    const comparison = await compare(old, inlined, { thresholds: ["*=0"] });
    expect(comparison).toMatchObject({ passed: true, functions: [{ name: "log", presence: "gone" }, {}] });
    expect((await compare(old, inlined, { thresholds: ["log=5%"] })).failures).toEqual([
      '"log" no longer runs, so its threshold guards nothing',
    ]);
  });

  test("clones count as their function, and a part that it calls counts once", async () => {
    const whole = profile({ main: 1, "main;dct": 100, "main;dct;mul": 50 });
    const split = profile({
      main: 1,
      "main;dct": 10,
      "main;dct;dct.part.0": 60,
      "main;dct;dct.part.0;mul": 50,
      "main;dct.constprop.1": 35,
    });
    const comparison = await compare(whole, split, { thresholds: ["dct.part.0=4"] });
    expect(cyclesIn(comparison)).toEqual({ main: [151, 156], dct: [150, 155], mul: [50, 50] });
    expect(comparison.functions[0]).toMatchObject({ name: "dct", currentCalls: 2, exceeded: true });
    expect(cyclesIn(await compare(whole, split, { self: true })).dct).toEqual([100, 105]);
  });

  test("namesakes are told apart by their files, and added up where a build lacks those", async () => {
    const twins = profile({ "a.c:init": 10, "b.c:init": 20 });
    const swapped = await compare(twins, profile({ "a.c:init": 20, "b.c:init": 10 }), { thresholds: ["init=0"] });
    expect(exceededIn(swapped)).toEqual(["a.c:init"]);
    expect(swapped.warnings).toEqual([]);
    const merged = await compare(twins, profile({ init: 15, "init.constprop.0": 10 }), { thresholds: ["a.c:init=0"] });
    expect(cyclesIn(merged)).toEqual({ init: [30, 25] });
    expect(merged.warnings).toEqual([
      expect.stringContaining('"a.c:init" guards the sum of all functions of that name'),
    ]);
    const moved = profile({ "init@0x8000": 15, "init@0x8100": 16 });
    expect(cyclesIn(await compare(twins, moved))).toEqual({ init: [30, 31] });
  });

  test.each(["Set::operator=", "Set::operator=(Set const&)", "_ZN3SetaSERKS_", "Set::*"])(
    "%s names a C++ function",
    async (pattern) => {
      const name = "Set::operator=(Set const&)";
      const options = { thresholds: [`${pattern}=1`] };
      expect(exceededIn(await compare(profile({ [name]: 5 }), profile({ [name]: 7 }), options))).toEqual([name]);
    },
  );

  test("changes in self cycles add up to the run's, and `*=0` fails just when one is a growth", async () => {
    const names = fc.constantFrom("f", "f.part.0", "f.isra.1", "a.c:g", "b.c:g", "g", "h", "h@0x10", "__proto__x");
    const cycles = fc.dictionary(names, fc.nat(50), { minKeys: 1 });
    const property = fc.asyncProperty(cycles, cycles, async (a, b) => {
      const { run, functions, passed } = await compare(profile(a), profile(b), { self: true, thresholds: ["*=0"] });
      const changes = functions.map((each) => each.currentCycles - each.baselineCycles);
      expect(changes.reduce((sum, change) => sum + change)).toBe(run.currentCycles - run.baselineCycles);
      expect(passed).toBe(changes.every((change) => change <= 0));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("runs that say nothing about the builds", () => {
  const good = profile({ main: 100 });
  const faster = (rest: object) => profile({ main: 50 }, rest);

  test.each([
    [{ outcome: "fault", exitCode: 126 }, "the current run was cut short by a fault"],
    [{ outcome: "cycle-limit", exitCode: 124 }, "the current run was cut short by the cycle limit"],
    [{ outcome: "timeout", exitCode: 124 }, "the current run was cut short by the time limit"],
    [{ outcome: undefined }, "the current run does not say how it ended"],
    [{ exitCode: 3 }, "the current run exited with status 3, and the baseline with 0"],
  ])("%j always fails", async (rest, failure) => {
    expect(await compare(good, faster(rest), { allowMismatch: true })).toMatchObject({
      passed: false,
      failures: [failure],
    });
  });

  test("an image's folder, which the guest does not see, makes no difference", async () => {
    const elsewhere = faster({ image: { name: "base/app.elf", sha256: "" } });
    expect(await compare(good, elsewhere)).toMatchObject({ passed: true, warnings: [] });
  });

  test("a baseline that was cut short fails", async () => {
    const { failures } = await compare({ ...good, outcome: "interrupted" }, faster({}));
    expect(failures).toEqual(["the baseline was cut short by an interruption"]);
  });

  test.each([
    [{ cpu: "cortex-m3" }, "cpu: arm7tdmi in the baseline, cortex-m3 now"],
    [{ platform: "realview-eb" }, "platform: none in the baseline, realview-eb now"],
    [{ args: ["a", "b"] }, 'guest arguments: ["a b"] in the baseline, ["a","b"] now'],
    [{ settings: { "bus.clock": "1MHz" } }, 'platform settings: [] in the baseline, ["bus.clock=1MHz"] now'],
  ])("%j fails unless it is allowed", async (rest, difference) => {
    const baseline = { ...good, args: ["a b"] };
    const lines = [`the runs differ in their ${difference}`];
    expect(await compare(baseline, faster(rest))).toMatchObject({ passed: false, failures: lines, warnings: [] });
    expect(await compare(baseline, faster(rest), { allowMismatch: true })).toMatchObject({
      passed: true,
      warnings: lines,
    });
  });

  test("profiles on a platform must agree in their clocks", async () => {
    const at = (clockHz: number) => ({ ...good, platform: "realview-eb", sync: "exact", clockHz });
    expect((await compare(at(1e6), at(2e6))).failures).toEqual([
      "the runs differ in their clock: 1000000 Hz in the baseline, 2000000 Hz now",
    ]);
  });

  test.each([
    [{}, { pathsTruncated: true }, "the call tree of the current run was full"],
    [{}, { image: { name: "new.elf", sha256: "" } }, "the images are named app.elf and new.elf"],
    [{ exitCode: 2 }, { exitCode: 2 }, "both runs exited with status 2"],
    [{ outcome: undefined }, {}, "the baseline does not say how it ended"],
  ])("%j against %j passes with a warning", async (before, now, warning) => {
    const comparison = await compare({ ...good, ...before }, faster(now));
    expect(comparison).toMatchObject({ passed: true, warnings: [expect.stringContaining(warning)] });
  });
});

describe("bad input", () => {
  const good = profile({ main: 1, "main;quantize": 5 });
  async function expectRefusal(attempt: Promise<unknown>, message: string) {
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
  }

  test.each(["", "%", "-1%", "1.5", "2%%", "1e99", "NaN", "main", "main=", "=5", ",=5", "main=5ms"])(
    "%j is no threshold",
    (entry) => expectRefusal(compare(good, good, { thresholds: [entry] }), `"${entry}" is not a threshold`),
  );

  test.each([
    [{ thresholds: ["quantise=1%"] }, "did you mean quantize?"],
    [{ thresholds: ["x*=1%"] }, 'the threshold for "x*" matches nothing'],
    [{ thresholds: ["main.c:*=1%"] }, "a report names a file only where functions share a name"],
    [{ thresholds: ["main=1%,quantize=2%"] }, "has several limits"],
    [{ thresholds: ["1%,quantize=2%"] }, "has several limits"],
    [{ thresholds: "1%" }, "thresholds must be an array of strings"],
    [{ thresholds: [1] }, "thresholds must be an array of strings"],
    [{ floorCycles: -1 }, "floorCycles"],
  ])("%j is refused", (options, message) => expectRefusal(compare(good, good, options as CompareOptions), message));

  test.each([
    [undefined, "top level"],
    [{ ...good, kind: "sweep" }, "kind"],
    [{ ...good, format: 2 }, "format"],
    [{ ...good, cycles: NaN }, "cycles"],
    [{ ...good, functions: [] }, "paths.0.function"],
  ])("a report is checked: %#", (report, key) =>
    expectRefusal(compare(good, report as Profile), `the current run is not a profile or a run's report (${key}:`),
  );
});
