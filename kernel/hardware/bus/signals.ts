import { type Kernel, Signal } from "../../sldl/kernel.js";
import type { Payload } from "../transport.js";

type TransferType = "IDLE" | "NONSEQ" | "SEQ";
type BurstType = "SINGLE" | "INCR" | "INCR4" | "INCR8" | "INCR16";

const FIXED_BURSTS: Record<number, BurstType> = { 1: "SINGLE", 4: "INCR4", 8: "INCR8", 16: "INCR16" };

export function burstType(pieces: number): BurstType {
  return FIXED_BURSTS[pieces] ?? "INCR";
}

/** A piece of an item, unsigned, on the byte lanes that its address selects. */
export function onLanes(payload: Payload, item: number, address: number, pieceBytes: number): number {
  const piece = (item >>> (8 * (address % payload.widthBytes))) & (-1 >>> (32 - 8 * pieceBytes));
  return (piece << (8 * (address & 3))) >>> 0;
}

/** AHB's signals. Only the cycle level drives them. */
export class BusSignals {
  /** One for each master, in the order in which they were added. */
  readonly HBUSREQ: Signal<boolean>[] = [];
  readonly HMASTER: Signal<number>;
  readonly HMASTLOCK: Signal<boolean>;
  readonly HTRANS: Signal<TransferType>;
  readonly HADDR: Signal<number>;
  readonly HWRITE: Signal<boolean>;
  /** The base-2 logarithm of the bytes. */
  readonly HSIZE: Signal<number>;
  readonly HBURST: Signal<BurstType>;
  readonly HWDATA: Signal<number>;
  readonly HRDATA: Signal<number>;
  readonly HREADY: Signal<boolean>;
  readonly HRESP: Signal<"OKAY" | "ERROR">;

  constructor(kernel: Kernel) {
    this.HMASTER = new Signal(kernel, "HMASTER", 0);
    this.HMASTLOCK = new Signal(kernel, "HMASTLOCK", false);
    this.HTRANS = new Signal<TransferType>(kernel, "HTRANS", "IDLE");
    this.HADDR = new Signal(kernel, "HADDR", 0);
    this.HWRITE = new Signal(kernel, "HWRITE", false);
    this.HSIZE = new Signal(kernel, "HSIZE", 2);
    this.HBURST = new Signal<BurstType>(kernel, "HBURST", "SINGLE");
    this.HWDATA = new Signal(kernel, "HWDATA", 0);
    this.HRDATA = new Signal(kernel, "HRDATA", 0);
    this.HREADY = new Signal(kernel, "HREADY", true);
    this.HRESP = new Signal<"OKAY" | "ERROR">(kernel, "HRESP", "OKAY");
  }
}
