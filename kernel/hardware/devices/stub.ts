/** Stands in for peripherals that have no model. */
import type { DeviceModel } from "../device-api.js";
import { refuseOtherOptions } from "./parts.js";

const PAGE_WORDS = 1024;

/** The platform's reader has checked them. The maps are by offset. */
export type StubOptions = {
  defaultValue?: number;
  values?: ReadonlyMap<number, number>;
  remembers?: boolean;
  /** Status bits that read as whatever was last written to a control bit of the same register. */
  followers?: ReadonlyMap<number, readonly { bit: number; leader: number }[]>;
};

export const stub: DeviceModel = {
  outputs: () => [],
  build(device) {
    refuseOtherOptions(device, ["defaultValue", "values", "remembers", "followers"]);
    const { defaultValue = 0, values, remembers = false, followers }: StubOptions = device.options;
    const pages = new Map<number, Int32Array>();
    const pageOf = (offset: number): number => Math.floor(offset / 4 / PAGE_WORDS);
    const read = (offset: number): number => {
      const written = pages.get(pageOf(offset))?.[(offset / 4) % PAGE_WORDS] ?? 0;
      let word = (values?.get(offset) ?? defaultValue) | written;
      for (const { bit, leader } of followers?.get(offset) ?? [])
        word = (word & ~(1 << bit)) | (((word >>> leader) & 1) << bit);
      return word;
    };
    device.elsewhere({
      onRead: read,
      foresee: read,
      onWrite(offset, value, lanes) {
        if (!remembers && !followers?.has(offset)) return;
        let page = pages.get(pageOf(offset));
        if (!page) pages.set(pageOf(offset), (page = new Int32Array(PAGE_WORDS)));
        const index = (offset / 4) % PAGE_WORDS;
        page[index] = (page[index] & ~lanes) | value;
      },
    });
  },
};
