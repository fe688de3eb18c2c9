import { expect, test } from "vitest";
import { equivalentsOf, profileOf, results, runOnce, start } from "../../support/library.js";
import { readVcd } from "../../support/vcd.js";
import { firmware, projectFile, Workplace } from "../../tools/tandem.js";

async function trace(name: string, choice: object, options = {}, pick = {}, limits = {}) {
  const pieces: string[] = [];
  const traces = [{ ...choice, write: (text: string) => void pieces.push(text) }];
  const { simulator, run } = await start(firmware(name), pick, { ...options, traces } as never);
  const report = await run(limits);
  simulator.endTraces();
  return { report, text: pieces.join("") };
}

const linesOf = (text: string) => text.trimEnd().split("\n").slice(1);
const cellsOf = (line: string) => line.trim().split(/ +/);
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const slicesOf = (text: string, category: string) => JSON.parse(text).traceEvents.filter(({ cat }) => cat === category);

const RTOS = [
  ["rtos.thumb", { platform: "realview-eb" }],
  ["rtos.m3", { platform: "mps2-an385" }],
] as const;

test.each(["hello.arm", "hello.thumb", "hello.m0"])("the trace of %s has every instruction and cycle", async (name) => {
  const { report, text } = await trace(name, { format: "instructions" });
  const rows = linesOf(text).map(cellsOf);
  expect(rows).toHaveLength(report.instructions);
  const starts = [...rows.map(([cycle]) => Number(cycle)), report.cycles];
  expect(rows.map(([, took]) => Number(took))).toEqual(rows.map((_, index) => starts[index + 1] - starts[index]));
  expect(text).toMatch(/^ +\d+ +\d+ {2}[0-9a-f]{8} {2}main +[0-9a-f]{4,8} +push /m);
});

test.each(RTOS)(
  "a limited trace of %s is a part of the whole one, and the rest runs natively",
  async (name, options) => {
    const limits = { maxCycles: 400_000 };
    const whole = linesOf((await trace(name, { format: "instructions" }, options, {}, limits)).text);
    const range = { format: "instructions", fromCycles: 100_003, untilCycles: 210_000 };
    const part = await trace(name, range, options, { native: "all" }, limits);
    const isInRange = (line: string) => parseInt(line) >= range.fromCycles && parseInt(line) < range.untilCycles;
    expect(linesOf(part.text)).toEqual(whole.filter(isInRange));
    expect(part.report.nativeInstructions).toBeGreaterThan(0);

    const chosen = await trace(
      name,
      { format: "instructions", functions: ["queue_*"] },
      options,
      { native: "all" },
      limits,
    );
    expect(linesOf(chosen.text)).toEqual(whole.filter((line) => cellsOf(line)[3].startsWith("queue_")));
    expect(linesOf(chosen.text).length).toBeGreaterThan(50);
    expect(results(chosen.report)).toEqual(results(part.report));
  },
);

test.each(RTOS)("the Perfetto slices of %s nest, and add up to the profile", async (name, options) => {
  const { report, text } = await trace(name, { format: "perfetto" }, options);
  expect(results(report)).toEqual(results(await runOnce(firmware(name), {}, options)));
  const calls = slicesOf(text, "function");
  const selfCycles = new Map<string, number>();
  const ended: { cycle: number; cycles: number }[] = [];
  // A slice comes after all that it holds.
  for (const { name, args } of calls) {
    let own = args.cycles;
    while (ended.length > 0 && ended.at(-1)!.cycle >= args.cycle) own -= ended.pop()!.cycles;
    const before = ended.at(-1);
    expect(before ? before.cycle + before.cycles : 0).toBeLessThanOrEqual(args.cycle);
    ended.push(args);
    if (own !== 0) selfCycles.set(name, own + (selfCycles.get(name) ?? 0));
  }
  const { functions } = await profileOf(firmware(name), options, "auto");
  const spending = functions.filter((each) => each.selfCycles > 0);
  expect(selfCycles).toEqual(new Map(spending.map((each) => [each.name, each.selfCycles])));
  expect(slicesOf(text, "interrupt").length).toBeGreaterThanOrEqual(report.platform!.cores[0].interrupts);
  expect(slicesOf(text, "translated").length).toBeGreaterThan(0);
});

test("a Perfetto trace shows each call of an equivalent, and can be limited", async () => {
  const pick = { impl: equivalentsOf("jpeg"), native: ["dct"], timing: ["fixed:500"] };
  const { report, text } = await trace("jpeg.arm", { format: "perfetto", functions: ["dct"] }, {}, pick);
  for (const category of ["estimated", "function"])
    expect(slicesOf(text, category).map(({ args }) => args.cycles)).toEqual(Array(report.functions[0].calls).fill(500));
  expect(slicesOf(text, "estimated")[0].name).toBe("dct (assemblyscript, fixed:500)");

  const part = await trace("jpeg.arm", { format: "perfetto", fromCycles: 50_000, untilCycles: 60_000 });
  const main = slicesOf(part.text, "function").filter(({ name }) => name === "main");
  expect(main).toMatchObject([{ ts: 500, dur: 100 }]);
});

test("a VCD trace has the report's transactions and interrupts", async () => {
  const options = { platform: projectFile("firmware/packets/platform.yaml"), args: ["12"] };
  const { report, text } = await trace("packets.arm", { format: "vcd" }, options);
  expect(results(report)).toEqual(results(await runOnce(firmware("packets.arm"), {}, options)));
  const signals = readVcd(text);
  const rises = (name: string) => signals.get(name)!.filter(({ value }) => value === 1).length;
  const requests = [...signals.keys()].filter((name) => name.startsWith("bus.HBUSREQ."));
  expect(requests).toHaveLength(report.platform!.bus.masters.length);
  expect(sum(requests.map(rises))).toBe(sum(report.platform!.bus.masters.map(({ transactions }) => transactions)));
  expect(rises("interrupts.gic.irq0")).toBe(report.platform!.cores[0].interrupts);

  const part = readVcd(
    (await trace("packets.arm", { format: "vcd", fromCycles: 9000, untilCycles: 30_000 }, options)).text,
  );
  const [fromPs, untilPs] = [9000, 30_000].map((cycles) => (cycles * 1e12) / report.clockHz);
  const addresses = signals.get("bus.HADDR")!;
  expect(part.get("bus.HADDR")).toEqual([
    { timePs: fromPs, value: addresses.findLast(({ timePs }) => timePs <= fromPs)!.value },
    ...addresses.filter(({ timePs }) => timePs > fromPs && timePs < untilPs),
  ]);
});

test("the command writes whole traces also when it meets a limit", () => {
  const place = new Workplace();
  const traces = ["t.txt", "t.json", "t.vcd"].flatMap((file) => ["--trace", file]);
  const limits = ["--trace-cycles", "0:5000", "--max-cycles", "20000"];
  const { status } = place.tandem(["run", firmware("rtos.arm"), "--platform", "realview-eb", ...traces, ...limits]);
  expect(status).toBe(124);
  expect(parseInt(linesOf(place.read("t.txt").toString()).at(-1)!)).toBeGreaterThan(4900);
  expect(place.json("t.json").traceEvents.length).toBeGreaterThan(10);
  expect(readVcd(place.read("t.vcd").toString()).get("bus.HADDR")!.length).toBeGreaterThan(2);
});

test.each([
  ["--trace-cycles 1:2", /--trace-cycles needs --trace/],
  ["--trace t.txt --trace-cycles 5", /give FROM:UNTIL/],
  ["--trace t.txt --trace-cycles 5:5", /the range is empty/],
  ["--trace t.txt --trace-functions mian", /no function matches "mian"/],
  ["--trace t.vcd", /add --platform/],
  ["--trace t.vcd --platform realview-eb --trace-functions main", /not to functions/],
  ["--trace t.vcd --platform realview-eb --sync quantum:1us", /needs --sync exact/],
  ["--trace t.txt --trace u.txt", /only one trace in the format "instructions"/],
  ["--trace t.json --report t.json", /both name t.json/],
  ["--trace no/t.txt", /cannot write the trace to no\/t.txt/],
])("%s is refused, and leaves no file", (options, message) => {
  const place = new Workplace();
  const { status, stderr } = place.tandem(["run", firmware("hello.arm"), ...options.split(" ")]);
  expect([status, place.execute("ls", ["-A"]).stdout]).toEqual([125, ""]);
  expect(stderr).toMatch(message);
});
