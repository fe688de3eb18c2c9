import { NO_WAITS, type Payload, type WaitStates } from "../transport.js";
import type { Port } from "./port.js";
import { type BusSignals, burstType, onLanes } from "./signals.js";
import { beatCount, beatWrites, ERROR_RESPONSE_CYCLES, isSequence, piecesPerBeat, transferBeat } from "./transfer.js";

/** A granted transaction on its way through the pipeline, one piece of an item at a time. */
export class Burst {
  private readonly payload: Payload;
  private readonly waits: WaitStates;
  private readonly piecesPerBeat: number;
  private readonly pieceBytes: number;
  private readonly pieces: number;
  private readonly swapValue: number;
  /** The one in its data phase, or -1 before the first. The next is in its address phase. */
  private piece = -1;
  private cyclesLeft = 1;
  private failed: boolean;

  constructor(readonly port: Port) {
    const { payload, mapping } = port;
    this.payload = payload;
    this.waits = mapping?.target.waits ?? NO_WAITS;
    this.piecesPerBeat = piecesPerBeat(payload, this.waits);
    this.pieceBytes = payload.widthBytes / this.piecesPerBeat;
    this.failed = mapping === undefined;
    this.pieces = this.failed ? 1 : beatCount(payload) * this.piecesPerBeat;
    this.swapValue = payload.data[0];
  }

  get inLastCycle(): boolean {
    return this.piece === this.pieces - 1 && this.cyclesLeft === 1;
  }

  get ended(): boolean {
    return this.piece === this.pieces;
  }

  driveAddress(signals: BusSignals): void {
    const { payload } = this;
    const next = this.piece + 1;
    if (next === this.pieces || (this.failed && next > 0)) return;
    const burstPieces = (isSequence(payload) ? payload.beats : 1) * this.piecesPerBeat;
    signals.HMASTER.write(this.port.index);
    signals.HMASTLOCK.write(payload.command === "swap");
    signals.HTRANS.write(this.isSequential(next) ? "SEQ" : "NONSEQ");
    signals.HADDR.write(this.addressOf(next));
    signals.HWRITE.write(beatWrites(payload, this.beatOf(next)));
    signals.HSIZE.write(Math.log2(this.pieceBytes));
    signals.HBURST.write(burstType(burstPieces));
  }

  driveData(signals: BusSignals): void {
    const { payload, piece } = this;
    const beat = this.beatOf(piece);
    signals.HREADY.write(this.cyclesLeft === 1);
    signals.HRESP.write(this.failed ? "ERROR" : "OKAY");
    if (!beatWrites(payload, beat)) return;
    const item = payload.command === "swap" ? this.swapValue : payload.data[beat];
    signals.HWDATA.write(onLanes(payload, item, this.addressOf(piece), this.pieceBytes));
  }

  /** Moves over an edge. If that ends a read, returns its item on its lanes. */
  step(): number | undefined {
    if (--this.cyclesLeft > 0) return undefined;
    const { payload, waits } = this;
    const { mapping } = this.port;
    const ending = this.piece++;
    if (mapping === undefined) {
      payload.response = "address-error";
      this.cyclesLeft = ERROR_RESPONSE_CYCLES;
      return undefined;
    }
    this.cyclesLeft = 1 + (this.isSequential(this.piece) ? waits.sequential : waits.nonSequential);
    if (ending < 0 || this.failed || this.piece % this.piecesPerBeat !== 0) return undefined;
    const beat = this.beatOf(ending);
    transferBeat(mapping, payload, beat, this.swapValue);
    this.failed = payload.response !== "ok";
    if (this.failed || beatWrites(payload, beat)) return undefined;
    return onLanes(payload, payload.data[beat], this.addressOf(beat * this.piecesPerBeat), payload.widthBytes);
  }

  private beatOf(piece: number): number {
    return Math.floor(piece / this.piecesPerBeat);
  }

  private isSequential(piece: number): boolean {
    return isSequence(this.payload) ? piece > 0 : piece % this.piecesPerBeat > 0;
  }

  private addressOf(piece: number): number {
    return this.payload.address + (isSequence(this.payload) ? piece : piece % this.piecesPerBeat) * this.pieceBytes;
  }
}
