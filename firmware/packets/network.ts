/**
 * A network that delivers pseudo-random packets in bursts, into a ring of 256-byte slots. It waits while the ring is
 * full, so no packet is ever lost.
 *
 *     0x00 RING       the first slot's address
 *     0x04 SLOTS      how many there are
 *     0x08 REMAINING  the packets still to come; writing it starts the traffic
 *     0x0c ARRIVAL    a read gives the bytes in the oldest packet not yet announced, or 0. The interrupt is high while
 *                     there is one.
 *     0x10 RELEASE    a write frees the oldest slot
 */
import type { DeviceModel } from "tandem-iss";

const SLOT_WORDS = 64;
const SHORTEST_WORDS = 16;
const DEFAULTS = { seed: 1, longestBurst: 8, spacingCycles: 30, meanGapCycles: 2000 };

function checkedOptions(given: Record<string, unknown>): typeof DEFAULTS {
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULTS, name)) throw new Error(`there is no option ${name}`);
    const isCount = typeof value === "number" && Number.isInteger(value) && value >= 1 && value <= 1e9;
    if (!isCount) throw new Error(`option ${name} is a whole number from 1 to 1000000000`);
  }
  return { ...DEFAULTS, ...given };
}

/** Marsaglia's xorshift. */
function randomWords(state: number): () => number {
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}

export default {
  build(device) {
    const { seed, longestBurst, spacingCycles, meanGapCycles } = checkedOptions(device.options);
    const random = randomWords(seed);
    const between = (least: number, most: number) => least + (random() % (most - least + 1));
    const bus = device.master();
    const setInterrupt = device.output();
    const changed = device.event("changed");
    const unannouncedBytes: number[] = [];
    let [filledCount, releasedCount] = [0, 0];

    const ring = device.register("RING", { offset: 0x00, mask: 0xfffffffc });
    const slots = device.register("SLOTS", { offset: 0x04, onWrite: () => changed.notify() });
    const remaining = device.register("REMAINING", { offset: 0x08, onWrite: () => changed.notify() });
    device.register("ARRIVAL", {
      offset: 0x0c,
      access: "ro",
      onRead() {
        setInterrupt(unannouncedBytes.length > 1);
        return unannouncedBytes.shift() ?? 0;
      },
    });
    device.register("RELEASE", {
      offset: 0x10,
      access: "wo",
      onWrite() {
        if (releasedCount < filledCount) releasedCount++;
        changed.notify();
      },
    });

    function* deliverPacket() {
      while (remaining.value === 0 || filledCount - releasedCount >= slots.value) yield changed;
      remaining.value--;
      const packet = Int32Array.from({ length: between(SHORTEST_WORDS, SLOT_WORDS) }, random);
      const response = yield* bus.write(ring.value + 4 * SLOT_WORDS * (filledCount % slots.value), packet);
      if (response !== "ok") device.fault("the ring is not in writable memory");
      filledCount++;
      unannouncedBytes.push(packet.byteLength);
      setInterrupt(true);
    }

    device.process(function* () {
      for (;;) {
        for (let count = between(1, longestBurst); count > 0; count--) {
          yield* deliverPacket();
          yield device.clock.after(spacingCycles);
        }
        yield device.clock.after(Math.ceil(meanGapCycles / 2) + between(0, meanGapCycles));
      }
    });
  },
} satisfies DeviceModel;
