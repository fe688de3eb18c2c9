import fc from "fast-check";
import { expect, test } from "vitest";
import { AlarmQueue } from "../../../kernel/sldl/alarm-queue.js";
import { Alarm } from "../../../kernel/sldl/alarm.js";

class Silent extends Alarm {
  ring() {}
}

// Runs are long and change their scale of time, so that the wheel turns, overflows and is tuned again.
test("the queue keeps the order of a sorted list", () => {
  const phase = fc.record({
    size: fc.constantFrom(1, 5, 60, 600),
    scalesPs: fc.array(fc.constantFrom(1, 3, 900, 1e5, 1e7, 1e11), { minLength: 1, maxLength: 3 }),
  });
  fc.assert(
    fc.property(fc.array(phase, { minLength: 3 }), fc.integer({ min: 1, max: 2 ** 30 }), (phases, state) => {
      const random = (below) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * below);
      const queue = new AlarmQueue();
      const sorted = [];
      let nowPs = 0;
      for (const { size, scalesPs } of phases) {
        for (let step = 0; step < 4000; step++) {
          if (sorted.length < size) {
            const entry = { alarm: new Silent(), timePs: nowPs + random(scalesPs[random(scalesPs.length)]) };
            queue.insert(entry.alarm, nowPs, entry.timePs);
            sorted.splice(sorted.findLastIndex(({ timePs }) => timePs <= entry.timePs) + 1, 0, entry);
          } else if (random(5) === 0) {
            queue.remove(sorted.splice(random(sorted.length), 1)[0].alarm);
          } else {
            nowPs = sorted[0].timePs;
            if (queue.takeFirst() !== sorted.shift().alarm) expect.fail(`the wrong alarm is first at ${nowPs} ps`);
          }
          if (queue.firstPs !== (sorted[0]?.timePs ?? Infinity)) expect.fail(`firstPs is wrong at ${nowPs} ps`);
        }
        if (random(3) > 0) continue;
        queue.subtractFromAll(nowPs);
        for (const entry of sorted) entry.timePs -= nowPs;
        nowPs = 0;
      }
    }),
    { seed: 6, numRuns: 40 },
  );
});
