/**
 * An example of a user's device. It replaces a block of 64 words in memory by its DCT, as `dct` of jpeg/stages.c does.
 *
 *     0x00 BLOCK    the block's address
 *     0x04 CONTROL  bit 0: write 1 to start; reads 1 while busy
 *     0x08 STATUS   bit 0: done; bit 1: bus error. Write 1 to clear. The interrupt is high while either is set.
 *
 * Its option `computeCycles` is the time between the read and the write.
 */
import type { DeviceModel } from "tandem-iss";

const START = 1;
const [DONE, BUS_ERROR] = [1, 2];

/** By frequency and position, with 13 fraction bits. */
const BASIS = Array.from({ length: 8 }, (_, frequency) =>
  Array.from({ length: 8 }, (_, position) =>
    Math.round(4096 * (frequency ? Math.cos(((2 * position + 1) * frequency * Math.PI) / 16) : Math.SQRT1_2)),
  ),
);

function transformLine(block: Int32Array, first: number, step: number, shift: number): void {
  const line = BASIS.map((_, position) => block[first + position * step]);
  BASIS.forEach((weights, frequency) => {
    const sum = weights.reduce((total, weight, position) => total + weight * line[position], 0);
    block[first + frequency * step] = (sum + (1 << (shift - 1))) >> shift;
  });
}

function transform(block: Int32Array): void {
  for (let index = 0; index < 64; index++) block[index] -= 128;
  for (let row = 0; row < 8; row++) transformLine(block, 8 * row, 1, 10);
  for (let column = 0; column < 8; column++) transformLine(block, column, 8, 13);
}

export default {
  build(device) {
    const { computeCycles = 80, ...others } = device.options;
    if (Object.keys(others).length > 0) throw new Error("its only option is computeCycles");
    if (typeof computeCycles !== "number" || !Number.isInteger(computeCycles) || computeCycles < 1) {
      throw new Error("option computeCycles is a whole number from 1 up");
    }
    const bus = device.master();
    const setInterrupt = device.output();
    const started = device.event("started");
    let busy = false;
    let status = 0;

    function setStatus(bits: number): void {
      status = bits;
      setInterrupt(status !== 0);
    }

    const address = device.register("BLOCK", { offset: 0x00, mask: 0xfffffffc });
    device.register("CONTROL", {
      offset: 0x04,
      onRead: () => Number(busy),
      onWrite(value) {
        if (busy || !(value & START)) return;
        busy = true;
        started.notify();
      },
    });
    device.register("STATUS", { offset: 0x08, onRead: () => status, onWrite: (value) => setStatus(status & ~value) });

    device.process(function* () {
      const block = new Int32Array(64);
      for (;;) {
        while (!busy) yield started;
        const blockAddress = address.value;
        let response = yield* bus.read(blockAddress, block);
        if (response === "ok") {
          transform(block);
          yield device.clock.after(computeCycles);
          response = yield* bus.write(blockAddress, block);
        }
        busy = false;
        setStatus(status | (response === "ok" ? DONE : BUS_ERROR));
      }
    });
  },
} satisfies DeviceModel;
