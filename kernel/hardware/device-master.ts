import type { Behavior, SldlEvent } from "../sldl/kernel.js";
import type { Master } from "./bus/bus.js";
import type { BurstOptions, DeviceMaster } from "./device-api.js";
import { Payload, type Response } from "./transport.js";

const MAX_BURST_BEATS = 16;
/** AHB lets no burst cross such a boundary, so that none reaches two targets. */
const BOUNDARY_BYTES = 1024;

/** Cuts a device's transfers into bursts. Its processes take turns, a transfer at a time. */
export class BurstMaster implements DeviceMaster {
  private readonly payload = new Payload();
  private busy = false;

  constructor(
    private readonly master: Master,
    private readonly released: SldlEvent,
    private readonly refuse: (mistake: string) => never,
  ) {}

  read(address: number, into: Int32Array, options: BurstOptions = {}): Behavior<Response> {
    return this.transfer("read", address >>> 0, into, options);
  }

  write(address: number, from: Int32Array, options: BurstOptions = {}): Behavior<Response> {
    return this.transfer("write", address >>> 0, from, options);
  }

  private *transfer(
    command: "read" | "write",
    address: number,
    items: Int32Array,
    { widthBytes = 4, burstBeats = MAX_BURST_BEATS, increments = true }: BurstOptions,
  ): Behavior<Response> {
    if (widthBytes !== 4 && widthBytes !== 2 && widthBytes !== 1)
      this.refuse(`widthBytes is 1, 2 or 4, not ${widthBytes}`);
    if (!Number.isInteger(burstBeats) || burstBeats < 1 || burstBeats > MAX_BURST_BEATS) {
      this.refuse(`burstBeats is a whole number from 1 to ${MAX_BURST_BEATS}, not ${burstBeats}`);
    }
    if (typeof items?.length !== "number") this.refuse(`a ${command} needs an Int32Array of items`);
    if (address % widthBytes !== 0) return "address-error";
    while (this.busy) yield this.released;
    this.busy = true;
    const { payload } = this;
    const { data } = payload;
    payload.command = command;
    payload.widthBytes = widthBytes;
    payload.increments = increments;
    payload.response = "ok";
    for (let done = 0; done < items.length && payload.response === "ok"; done += payload.beats) {
      payload.address = increments ? address + done * widthBytes : address;
      const room = increments ? (BOUNDARY_BYTES - (payload.address % BOUNDARY_BYTES)) / widthBytes : burstBeats;
      payload.beats = Math.min(burstBeats, items.length - done, room);
      // For a read too, so that beats that fail leave their items as they were.
      for (let beat = 0; beat < payload.beats; beat++) data[beat] = items[done + beat];
      yield* this.master.transport(payload);
      if (command === "read") for (let beat = 0; beat < payload.beats; beat++) items[done + beat] = data[beat];
    }
    this.busy = false;
    this.released.notify();
    return payload.response;
  }
}
