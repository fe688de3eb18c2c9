/** Razaghi's lightweight interrupt controller: fixed priorities, edges only, and no state shared between cores. */
import type { DeviceModel } from "../device-api.js";
import { lowestBit, numberedOutputs, readOptions, SPURIOUS } from "./parts.js";

const INPUT_COUNT = 32;

export const lightGic: DeviceModel = {
  inputs: [0, INPUT_COUNT - 1],
  outputs: numberedOutputs,
  build(device) {
    readOptions(device, {});
    const banks = numberedOutputs(device.coreCount).map((name) => ({
      enabled: 0,
      pending: 0,
      setIrq: device.output(name),
    }));
    type Bank = (typeof banks)[number];
    // A master that is no core sees what core 0 sees.
    const bankOf = (core: number): Bank => banks[Math.max(0, core)];
    const update = (bank: Bank): void => bank.setIrq((bank.pending & bank.enabled) !== 0);

    function raise(input: number): void {
      if (input >= INPUT_COUNT) return;
      for (const bank of banks) {
        bank.pending |= 1 << input;
        update(bank);
      }
    }

    device.onInput((input, high) => high && raise(input));
    device.register("ENABLE", {
      offset: 0x00,
      onRead: (core) => bankOf(core).enabled,
      onWrite(value, core, lanes) {
        const bank = bankOf(core);
        bank.enabled = (bank.enabled & ~lanes) | value;
        update(bank);
      },
    });
    device.register("PENDING", { offset: 0x04, access: "ro", onRead: (core) => bankOf(core).pending });
    device.register("ACKNOWLEDGE", {
      offset: 0x08,
      access: "ro",
      onRead(core) {
        const bank = bankOf(core);
        const input = lowestBit(bank.pending & bank.enabled);
        if (input < 0) return SPURIOUS;
        bank.pending &= ~(1 << input);
        update(bank);
        return input;
      },
    });
    device.register("RAISE", { offset: 0x0c, access: "wo", onWrite: raise });
  },
};
