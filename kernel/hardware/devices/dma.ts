/** A DMA engine with one channel. It reads a burst, writes it, and goes on. */
import type { Behavior } from "../../sldl/kernel.js";
import type { DeviceMaster, DeviceModel } from "../device-api.js";
import { readOptions, steady } from "./parts.js";

const START = 1 << 0;
const INTERRUPT_ENABLE = 1 << 1;
const FIXED_SOURCE = 1 << 2;
const FIXED_DESTINATION = 1 << 3;
const SETTING_BITS = 0xf3e;
const WIDTHS_BYTES = [4, 2, 1, undefined] as const;
const DONE = 1 << 0;
const ERROR = 1 << 1;

/** Returns the status bit to set. */
function* copy(
  master: DeviceMaster,
  source: number,
  destination: number,
  count: number,
  control: number,
): Behavior<number> {
  const widthBytes = WIDTHS_BYTES[(control >> 4) & 3];
  if (widthBytes === undefined) return ERROR;
  const reading = { widthBytes, increments: (control & FIXED_SOURCE) === 0 };
  const writing = { widthBytes, increments: (control & FIXED_DESTINATION) === 0 };
  let items = new Int32Array(((control >> 8) & 0xf) + 1);
  for (; count > 0; count -= items.length) {
    if (count < items.length) items = items.subarray(0, count);
    if ((yield* master.read(source, items, reading)) !== "ok") return ERROR;
    if ((yield* master.write(destination, items, writing)) !== "ok") return ERROR;
    if (reading.increments) source += items.length * widthBytes;
    if (writing.increments) destination += items.length * widthBytes;
  }
  return DONE;
}

export const dma: DeviceModel = {
  build(device) {
    readOptions(device, {});
    const master = device.master();
    const setIrq = device.output();
    const started = device.event("the start");
    let transfer: Behavior<number> | undefined;
    let status = 0;

    function setStatus(bits: number): void {
      status = bits;
      setIrq(status !== 0 && (control.value & INTERRUPT_ENABLE) !== 0);
    }

    const source = device.register("SOURCE", { offset: 0x00 });
    const destination = device.register("DESTINATION", { offset: 0x04 });
    const count = device.register("COUNT", { offset: 0x08 });
    const control = device.register("CONTROL", {
      offset: 0x0c,
      mask: SETTING_BITS,
      ...steady((): number => control.value | (transfer ? START : 0)),
      onWrite(value) {
        if (value & START && transfer === undefined) {
          transfer = copy(master, source.value, destination.value, count.value, control.value);
          started.notify();
        }
        setStatus(status);
      },
    });
    device.register("STATUS", {
      offset: 0x10,
      ...steady(() => status),
      onWrite: (value) => setStatus(status & ~value),
    });

    device.process(function* () {
      for (;;) {
        yield started;
        const outcome = yield* transfer!;
        transfer = undefined;
        setStatus(status | outcome);
      }
    });
  },
};
