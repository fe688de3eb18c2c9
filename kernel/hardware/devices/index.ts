import type { DeviceModel } from "../device-api.js";
import { cmsdkTimer } from "./cmsdk-timer.js";
import { cmsdkUart } from "./cmsdk-uart.js";
import { dma } from "./dma.js";
import { gic } from "./gic.js";
import { lightGic } from "./light-gic.js";
import { mailbox } from "./mailbox.js";
import { pl011 } from "./pl011.js";
import { cmsdkDualTimer, sp804 } from "./sp804.js";
import { stub } from "./stub.js";

/** The built-in devices, by their `type` in a platform file. */
export const DEVICE_MODELS: Record<string, DeviceModel> = {
  gic,
  "light-gic": lightGic,
  sp804,
  pl011,
  dma,
  mailbox,
  "cmsdk-uart": cmsdkUart,
  "cmsdk-timer": cmsdkTimer,
  "cmsdk-dual-timer": cmsdkDualTimer,
  stub,
};
