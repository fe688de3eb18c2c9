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
import type { DeviceKit, DeviceModel } from "../../kernel/hardware/device-api.js";

const SLOT_WORDS = 64;
const SHORTEST_WORDS = 16;

function positiveOption(device: DeviceKit, name: string, fallback: number): number {
  const value = Number(device.options[name] ?? fallback);
  if (!Number.isInteger(value) || value < 1 || value >= 2 ** 31) throw new Error(`${name} must be from 1 to 2^31 - 1`);
  return value;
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
    const random = randomWords(positiveOption(device, "seed", 1));
    const between = (least: number, most: number) => least + (random() % (most - least + 1));
    const longestBurst = positiveOption(device, "longestBurst", 8);
    const spacingCycles = positiveOption(device, "spacingCycles", 30);
    const meanGapCycles = positiveOption(device, "meanGapCycles", 2000);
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
