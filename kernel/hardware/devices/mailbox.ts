/** Queues of words between processors. */
import type { DeviceKit, DeviceModel } from "../device-api.js";
import { numberedOutputs, readOptions, steady } from "./parts.js";

const MAX_CHANNELS = 8;
/** What the count in STATUS can show. */
const MAX_DEPTH = 255;
const NOT_EMPTY = 1 << 0;
const FULL = 1 << 1;
const ERROR = 1 << 2;

function addChannel(device: DeviceKit, channel: number, depth: number): void {
  const base = 0x20 * channel;
  const setIrq = device.output(`irq${channel}`);
  const ring = new Int32Array(depth);
  let head = 0;
  let count = 0;
  let error = 0;
  const update = (): void => setIrq(count > 0 && control.value !== 0);

  device.register(`DATA${channel}`, {
    offset: base,
    onRead() {
      if (count === 0) {
        error = ERROR;
        return 0;
      }
      const word = ring[head];
      head = (head + 1) % depth;
      count--;
      update();
      return word;
    },
    onWrite(word) {
      if (count === depth) error = ERROR;
      else ring[(head + count++) % depth] = word;
      update();
    },
  });
  device.register(`STATUS${channel}`, {
    offset: base + 0x04,
    ...steady(() => (count > 0 ? NOT_EMPTY : 0) | (count === depth ? FULL : 0) | error | (count << 8)),
    onWrite: (value) => (error &= ~value),
  });
  const control = device.register(`CONTROL${channel}`, { offset: base + 0x08, mask: 1, onWrite: update });
}

export const mailbox: DeviceModel = {
  outputs: () => numberedOutputs(MAX_CHANNELS),
  build(device) {
    const { channels, depth } = readOptions(device, {
      channels: { byDefault: 2, max: MAX_CHANNELS },
      depth: { byDefault: 4, max: MAX_DEPTH },
    });
    for (let channel = 0; channel < channels; channel++) addChannel(device, channel, depth);
  },
};
