/** Where a payload goes, what it costs and what it does: the same for every way of transport. */
import type { Payload, WaitStates } from "../transport.js";
import type { AddressMap, Mapping } from "./address-map.js";

export const ERROR_RESPONSE_CYCLES = 2;

/** Undefined unless one target has the whole burst. */
export function decode(map: AddressMap, payload: Payload): Mapping | undefined {
  const mapping = map.find(payload.address);
  if (mapping === undefined) return undefined;
  const spanBytes = payload.increments ? payload.beats * payload.widthBytes : payload.widthBytes;
  return payload.address + spanBytes <= mapping.endAddress ? mapping : undefined;
}

export function beatCount(payload: Payload): number {
  return payload.command === "swap" ? 2 : payload.beats;
}

export function beatWrites(payload: Payload, beat: number): boolean {
  return payload.command === "swap" ? beat === 1 : payload.command === "write";
}

/** Whether the beats after the first are sequential. */
export function isSequence(payload: Payload): boolean {
  return payload.increments && payload.command !== "swap";
}

export function piecesPerBeat(payload: Payload, waits: WaitStates): number {
  return payload.widthBytes > waits.busWidthBytes ? payload.widthBytes / waits.busWidthBytes : 1;
}

export function dataPhaseCycles(mapping: Mapping | undefined, payload: Payload): number {
  if (mapping === undefined) return ERROR_RESPONSE_CYCLES;
  const { waits } = mapping.target;
  const beats = beatCount(payload);
  const pieces = beats * piecesPerBeat(payload, waits);
  const nonSequential = isSequence(payload) ? 1 : beats;
  return pieces + nonSequential * waits.nonSequential + (pieces - nonSequential) * waits.sequential;
}

/** `swapValue` is what `data[0]` held before the first beat. */
export function transferBeat(mapping: Mapping, payload: Payload, beat: number, swapValue: number): void {
  const { target } = mapping;
  const offset = payload.address - mapping.baseAddress;
  if (payload.command === "swap" && beat === 1) {
    const oldValue = payload.data[0];
    payload.data[0] = payload.modify?.(oldValue) ?? swapValue;
    payload.response = target.access(offset, true, payload, 0);
    payload.data[0] = oldValue;
  } else {
    const stepBytes = payload.increments ? payload.widthBytes : 0;
    payload.response = target.access(offset + beat * stepBytes, payload.command === "write", payload, beat);
  }
}

/** Makes every beat, up to the first that fails. */
export function transferAll(mapping: Mapping | undefined, payload: Payload): void {
  if (mapping === undefined) {
    payload.response = "address-error";
    return;
  }
  const beats = beatCount(payload);
  const swapValue = payload.data[0];
  let beat = 0;
  do transferBeat(mapping, payload, beat, swapValue);
  while (++beat < beats && payload.response === "ok");
}
