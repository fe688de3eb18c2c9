/**
 * A camera that takes stripes at a steady rate. Times are cycles of its clock. It describes a stripe by one word and
 * leaves the pixels to `encode_stripe`, because the functions that a task set calls cannot see the platform's memory.
 *
 *     0x00 FIRST   the time of the first stripe; it can be put off until then
 *     0x04 PERIOD  the time from one stripe to the next
 *     0x08 CLEAR   a write lowers the interrupt, which each stripe raises
 *     0x0c STRIPE  a read takes the oldest stripe. Bits 7:0: its detail. Bits 31:8: the seed of its noise.
 */
import type { DeviceModel } from "tandem-iss";

const GOLDEN_RATIO = 0x9e3779b1;

export default {
  build(device) {
    const setInterrupt = device.output();
    let [takenCount, readCount] = [0, 0];

    const first = device.register("FIRST", { offset: 0x00, reset: 3300 });
    const period = device.register("PERIOD", { offset: 0x04, access: "ro", reset: 23_700 });
    device.register("CLEAR", { offset: 0x08, access: "wo", onWrite: () => setInterrupt(false) });
    device.register("STRIPE", {
      offset: 0x0c,
      access: "ro",
      onRead: () => (readCount < takenCount ? Math.imul(++readCount, GOLDEN_RATIO) : 0),
    });

    const cyclesToNext = () => first.value + takenCount * period.value - device.clock.now;
    device.process(function* () {
      for (;;) {
        while (cyclesToNext() > 0) yield device.clock.after(cyclesToNext());
        takenCount++;
        setInterrupt(true);
      }
    });
  },
} satisfies DeviceModel;
