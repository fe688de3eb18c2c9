import fc from "fast-check";
import { expect, test } from "vitest";
import { anyOf, interruptible, Kernel, Signal } from "../../../kernel/sldl/kernel.js";

const EVENTS = 3;
const SIGNALS = 2;

// Small delays collide often; huge ones take time past 2^53 ps.
const delay = fc.oneof(
  { weight: 8, arbitrary: fc.integer({ min: 0, max: 4 }) },
  fc.integer({ min: 0, max: 3 }).map((less) => Number.MAX_SAFE_INTEGER - less),
  fc.constant(2 ** 52 + 1),
);
const notified = fc.nat(EVENTS - 1);
// The events after the plain ones are the changes of the signals.
const awaited = fc.nat(EVENTS + SIGNALS - 1);
const step = (op, fields = {}) => fc.record({ op: fc.constant(op), ...fields });
const program = fc.array(
  fc.oneof(
    { weight: 3, arbitrary: step("delay", { ps: delay }) },
    { weight: 3, arbitrary: step("notify", { event: notified, ps: delay }) },
    { weight: 2, arbitrary: step("interruptible", { ps: delay, events: fc.array(awaited, { maxLength: 3 }) }) },
    { weight: 2, arbitrary: step("write", { signal: fc.nat(SIGNALS - 1), value: fc.nat(2) }) },
    step("event", { events: fc.tuple(awaited) }),
    step("any", { events: fc.array(awaited, { minLength: 1, maxLength: 3 }) }),
    step("cancel", { event: notified }),
    step("pause"),
  ),
  { maxLength: 14, size: "max" },
);
const programs = fc.array(program, { minLength: 1, maxLength: 40, size: "small" });

/** The rules of docs/kernel.md, with lists that are searched and bigint time. */
function runReference(programs) {
  const log = [];
  const processes = programs.map((steps, id) => ({ id, steps, at: 0, answer: 0 }));
  const values = Array(SIGNALS).fill(0);
  const writes = new Map();
  const ready = [...processes];
  let alarms = [];
  let waiting = [];
  let now = 0n;

  const earliest = () => alarms.reduce((least, alarm) => (alarm.time < least ? alarm.time : least), alarms[0].time);
  const cancel = (owner) => (alarms = alarms.filter((alarm) => alarm.owner !== owner));
  const timeOf = (owner) => alarms.find((alarm) => alarm.owner === owner)?.time;
  const set = (owner, ps) => alarms.push({ owner, time: now + BigInt(ps) });
  function notify(event, ps) {
    if (timeOf(event) <= now + BigInt(ps)) return;
    cancel(event);
    set(event, ps);
  }
  function wake(process, answer) {
    cancel(process);
    waiting = waiting.filter((other) => other !== process);
    process.answer = answer;
    ready.push(process);
  }
  function evaluate(process) {
    for (;;) {
      const alone = ready.length + writes.size > 0 ? 0 : alarms.length > 0 ? Number(earliest() - now) : Infinity;
      log.push([process.id, now, process.answer, alone, ...values]);
      process.answer = 0;
      const step = (process.step = process.steps[process.at++]);
      if (!step) return;
      if (step.op === "notify") notify(step.event, step.ps);
      else if (step.op === "cancel") cancel(step.event);
      else if (step.op === "write") {
        if (writes.has(step.signal) || step.value !== values[step.signal]) writes.set(step.signal, step.value);
      } else if (step.op !== "pause") {
        if ("ps" in step) set(process, step.ps);
        if ("events" in step) waiting.push(process);
        return;
      }
    }
  }

  for (;;) {
    while (ready.length > 0) evaluate(ready.shift());
    for (const [signal, value] of writes) {
      if (values[signal] !== value) notify(EVENTS + signal, 0);
      values[signal] = value;
    }
    writes.clear();
    if (alarms.length === 0) break;
    now = earliest();
    for (let due; (due = alarms.find((alarm) => alarm.time === now));) {
      const { owner } = due;
      cancel(owner);
      if (typeof owner !== "number") wake(owner, 0);
      for (const process of waiting.filter(({ step }) => step.events.includes(owner))) {
        wake(process, "ps" in process.step ? Number(timeOf(process) - now) : process.step.events.indexOf(owner));
      }
    }
  }
  const blocked = processes.filter((process) => waiting.includes(process)).map(({ id }) => `p${id}`);
  return { log, now, blocked, reason: blocked.length > 0 ? "deadlock" : "finished" };
}

function runKernel(programs, slicesPs = []) {
  const kernel = new Kernel();
  const log = [];
  const signals = Array.from({ length: SIGNALS }, (_, id) => new Signal(kernel, `s${id}`, 0));
  const events = Array.from({ length: EVENTS }, (_, id) => kernel.event(`e${id}`));
  events.push(...signals.map((signal) => signal.changed));

  function* body(steps, id) {
    const record = (answer) =>
      log.push([id, kernel.nowPs, answer, kernel.psUntilNextActivity, ...signals.map(({ value }) => value)]);
    record(0);
    for (const step of steps) {
      const chosen = step.events?.map((index) => events[index]);
      let answer = 0;
      if (step.op === "notify") events[step.event].notify(step.ps);
      else if (step.op === "cancel") events[step.event].cancel();
      else if (step.op === "write") signals[step.signal].write(step.value);
      else if (step.op === "pause") kernel.pause();
      else if (step.op === "delay") answer = yield step.ps;
      else if (step.op === "event") answer = yield chosen[0];
      else answer = yield step.op === "any" ? anyOf(chosen) : interruptible(step.ps, chosen);
      record(answer);
    }
  }
  programs.forEach((steps, id) => kernel.spawn(`p${id}`, body(steps, id)));

  for (const slicePs of slicesPs) {
    const untilPs = kernel.nowPs + BigInt(slicePs);
    if (kernel.run(untilPs) === "time-limit") expect(kernel.nowPs).toBe(untilPs);
    expect(kernel.nowPs).toBeLessThanOrEqual(untilPs);
  }
  let reason;
  do reason = kernel.run();
  while (reason === "paused");
  return { log, now: kernel.nowPs, blocked: kernel.blocked().map(({ process }) => process), reason };
}

test("random processes run as on a naive scheduler", () => {
  fc.assert(
    fc.property(programs, (programs) => {
      expect(runKernel(programs)).toEqual(runReference(programs));
    }),
    { seed: 1, numRuns: 1500 },
  );
});

test("a hundred processes run as on a naive scheduler", () => {
  fc.assert(
    fc.property(fc.array(program, { minLength: 100, maxLength: 100 }), (programs) => {
      expect(runKernel(programs)).toEqual(runReference(programs));
    }),
    { seed: 2, numRuns: 20 },
  );
});

test("running in slices changes nothing but the time to the next activity", () => {
  const withoutHorizon = (result) => ({ ...result, log: result.log.map((entry) => entry.toSpliced(3, 1)) });
  fc.assert(
    fc.property(programs, fc.array(delay, { maxLength: 30, size: "max" }), (programs, slicesPs) => {
      expect(withoutHorizon(runKernel(programs, slicesPs))).toEqual(withoutHorizon(runReference(programs)));
    }),
    { seed: 3, numRuns: 500 },
  );
});
