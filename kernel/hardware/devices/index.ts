import type { DeviceModel } from "../device-api.js";
import { dma } from "./dma.js";
import { gic } from "./gic.js";
import { lightGic } from "./light-gic.js";
import { mailbox } from "./mailbox.js";
import { pl011 } from "./pl011.js";
import { sp804 } from "./sp804.js";

/** The built-in devices, by their `type` in a platform file. */
export const DEVICE_MODELS: Record<string, DeviceModel> = { gic, "light-gic": lightGic, sp804, pl011, dma, mailbox };
