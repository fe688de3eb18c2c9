import fc from "fast-check";
import { expect, test } from "vitest";
import { AddressMap } from "../../../../kernel/hardware/bus/address-map.js";
import { Bus } from "../../../../kernel/hardware/bus/bus.js";
import { type Behavior, Clock, Kernel } from "../../../../kernel/sldl/kernel.js";
import { Memory, payloadOf } from "../bench.js";

const SIZE = 64;
const ROM_OFFSET = 48;
const waits = fc.record({ nonSequential: fc.nat(3), sequential: fc.nat(2), busWidthBytes: fc.constantFrom(1, 2, 4) });
const step = fc
  .record({
    // Mostly whole cycles of 100 MHz, or a picosecond off, where ties are decided.
    pausePs: fc.oneof(fc.constantFrom(0, 0, 1, 9999, 10_000, 10_001, 20_000), fc.nat(2e6)),
    command: fc.constantFrom("read" as const, "write" as const, "swap" as const),
    // The third of these blocks is not mapped.
    address: fc.nat((2.25 * SIZE) / 4).map((word) => 4 * word),
    widthBytes: fc.constantFrom(1, 2, 4),
    beats: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 16 })),
    increments: fc.boolean(),
    seed: fc.integer(),
  })
  .map((each) => (each.command === "swap" ? { ...each, beats: 1 } : each));
const scenarios = fc.record({
  clockHz: fc.constantFrom(100e6, 100e6, 48e6, 14_318_181),
  arbitration: fc.constantFrom("priority" as const, "round-robin" as const),
  targets: fc.tuple(waits, waits),
  masters: fc.array(fc.record({ priority: fc.nat(2), steps: fc.array(step, { maxLength: 8 }) }), {
    minLength: 1,
    maxLength: 5,
  }),
});
type Scenario = typeof scenarios extends fc.Arbitrary<infer Value> ? Value : never;
type Step = Scenario["masters"][0]["steps"][0];

function simulate({ clockHz, arbitration, targets, masters }: Scenario, level: "cycle" | "transaction", alone = false) {
  const kernel = new Kernel();
  const bus = new Bus(kernel, { clockHz, level, arbitration });
  const map = new AddressMap();
  const memories = targets.map((each) => Object.assign(new Memory(SIZE, each), { romOffset: ROM_OFFSET }));
  memories.forEach((memory, index) => map.add(index * SIZE, memory));
  const endsPs = masters.map((): bigint[] => []);
  const answers = masters.map((): unknown[] => []);
  let shortcuts = 0;
  function* drive(index: number): Behavior {
    const master = bus.addMaster(`m${index}`, map, masters[index].priority);
    for (const { pausePs, seed, ...fields } of masters[index].steps) {
      const payload = payloadOf(
        fields,
        Array.from({ length: 16 }, (_, beat) => seed * (beat + 1)),
      );
      if (alone && master.transportAlone(payload, pausePs, Infinity)) {
        shortcuts++;
      } else {
        yield pausePs;
        yield* master.transport(payload);
      }
      endsPs[index].push(kernel.nowPs);
      answers[index].push(payload.response, ...payload.data);
    }
  }
  masters.forEach((_, index) => kernel.spawn(`m${index}`, drive(index)));
  expect(kernel.run()).toBe("finished");
  return { shortcuts, outcome: { endsPs, answers, report: bus.report(), bytes: memories.map((each) => each.bytes) } };
}

function cyclesOf({ command, address, widthBytes, beats, increments }: Step, { targets }: Scenario): number {
  const target = targets[Math.floor(address / SIZE)];
  if (!target || (address % SIZE) + (increments ? beats : 1) * widthBytes > SIZE) return 2;
  const pieces = Math.ceil(widthBytes / target.busWidthBytes);
  const burst = (length: number): number => 1 + target.nonSequential + (length - 1) * (1 + target.sequential);
  if (command === "swap") return 2 * burst(pieces);
  return increments ? burst(beats * pieces) : beats * burst(pieces);
}

/** The timing rules, with no kernel. */
function predict(scenario: Scenario) {
  const clock = new Clock(scenario.clockHz);
  const masters = scenario.masters.map((each) => ({ ...each, endsPs: [] as bigint[], busy: 0, waits: [0] }));
  const requestEdge = ({ steps, endsPs }: (typeof masters)[0]): number => {
    if (endsPs.length === steps.length) return Infinity;
    const timePs = (endsPs.at(-1) ?? 0n) + BigInt(steps[endsPs.length].pausePs);
    return timePs === 0n ? 0 : Number(clock.cycleAt(timePs - 1n)) + 1;
  };
  for (let free = 0, turn = 0; ;) {
    const grant = Math.max(free, Math.min(...masters.map(requestEdge)));
    if (grant === Infinity) return masters;
    const order =
      scenario.arbitration === "priority"
        ? masters.toSorted((a, b) => b.priority - a.priority)
        : [...masters.slice(turn), ...masters.slice(0, turn)];
    const winner = order.find((each) => requestEdge(each) <= grant)!;
    const cycles = cyclesOf(winner.steps[winner.endsPs.length], scenario);
    winner.waits.push(grant - requestEdge(winner));
    winner.busy += cycles;
    winner.endsPs.push(clock.psAt(BigInt(grant + 1 + cycles)));
    free = grant + cycles;
    turn = masters.indexOf(winner) + 1;
  }
}

test("random traffic follows the timing rules, and is the same at both levels and by the shortcut", () => {
  let shortcuts = 0;
  fc.assert(
    fc.property(scenarios, (scenario) => {
      const { outcome } = simulate(scenario, "transaction");
      const expected = predict(scenario);
      expect(outcome.endsPs).toEqual(expected.map((each) => each.endsPs));
      expect(outcome.report).toMatchObject(
        expected.map(({ steps, busy, waits }) => ({
          transactions: steps.length,
          busyCycles: busy,
          waitCycles: waits.reduce((sum, each) => sum + each),
          maxWaitCycles: Math.max(...waits),
        })),
      );
      expect(simulate(scenario, "cycle", true)).toEqual({ outcome, shortcuts: 0 });
      const alone = simulate(scenario, "transaction", true);
      expect(alone.outcome).toEqual(outcome);
      shortcuts += alone.shortcuts;
    }),
    { numRuns: 600 },
  );
  expect(shortcuts).toBeGreaterThan(100);
});
