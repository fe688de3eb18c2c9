import { MAX_DELAY_PS } from "../../sldl/agenda.js";
import type { Behavior, Edges, Kernel, SldlEvent } from "../../sldl/kernel.js";
import type { DirectMemory, Payload, WaitStates } from "../transport.js";
import type { AddressMap } from "./address-map.js";
import type { Arbiter } from "./arbiter.js";
import type { Level } from "./level.js";
import type { Port } from "./port.js";
import { dataPhaseCycles, decode, transferAll } from "./transfer.js";

export interface DirectRegion {
  baseAddress: number;
  sizeBytes: number;
  waits: WaitStates;
  direct: DirectMemory;
}

/** An initiator's socket. Every transport leaves its outcome in `payload.response`. */
export class Master {
  private readonly done: SldlEvent;
  private readonly notifyDone = (): void => this.done.notify();

  constructor(
    private readonly kernel: Kernel,
    private readonly edges: Edges,
    private readonly arbiter: Arbiter,
    private readonly level: Level,
    private readonly port: Port,
    private readonly map: AddressMap,
  ) {
    this.done = kernel.event(`the bus to serve ${port.counters.name}`);
  }

  /** Whether `transportAlone` can succeed as things stand. */
  get allowsShortcut(): boolean {
    return this.level.allowsShortcut;
  }

  /** Non-blocking transport. The payload is the bus's until `onDone`, which may make the next request. */
  request(payload: Payload, onDone: () => void): void {
    const { port } = this;
    if (port.onDone !== undefined) throw new Error(`${port.counters.name} already has a request on the bus`);
    port.onDone = onDone;
    port.payload = payload;
    port.mapping = decode(this.map, payload);
    port.dataCycles = dataPhaseCycles(port.mapping, payload);
    port.requestEdge = this.edges.firstFrom(0);
    this.level.submit(port);
  }

  /** Blocking transport. */
  *transport(payload: Payload): Behavior {
    this.request(payload, this.notifyDone);
    yield this.done;
  }

  /**
   * Does what a request made `startPs` from now would, and moves time to its end, if that is before `limitPs` from now
   * and nothing else can happen by then. Otherwise it changes nothing and returns false.
   */
  transportAlone(payload: Payload, startPs: number, limitPs: number): boolean {
    if (!this.level.allowsShortcut) return false;
    const mapping = decode(this.map, payload);
    const dataCycles = dataPhaseCycles(mapping, payload);
    const freeEdge = this.edges.firstFrom(startPs) + dataCycles;
    const endPs = this.edges.psUntil(freeEdge + 1);
    if (endPs >= limitPs || endPs === MAX_DELAY_PS || !this.kernel.pass(endPs)) return false;
    this.arbiter.noteGrant(this.port, freeEdge);
    transferAll(mapping, payload);
    this.port.count(payload, dataCycles, 0);
    return true;
  }

  /** Transfers at once, with no arbitration. Returns the bus cycles that the caller owes, address phase included. */
  transportDecoupled(payload: Payload): number {
    const mapping = decode(this.map, payload);
    const dataCycles = dataPhaseCycles(mapping, payload);
    transferAll(mapping, payload);
    this.port.count(payload, dataCycles, 0);
    return 1 + dataCycles;
  }

  /** Counts transactions without contention that need not be made. */
  countSkipped(payload: Payload, times: number): void {
    this.port.count(payload, dataPhaseCycles(decode(this.map, payload), payload), 0, times);
  }

  /** Takes no time and is not counted. */
  transportUntimed(payload: Payload): void {
    transferAll(decode(this.map, payload), payload);
  }

  /** The memory at the address, for access without the bus. */
  directMemory(address: number): DirectRegion | undefined {
    const mapping = this.map.find(address);
    if (mapping?.target.direct === undefined) return undefined;
    const { sizeBytes, waits, direct } = mapping.target;
    return { baseAddress: mapping.baseAddress, sizeBytes, waits, direct };
  }
}
