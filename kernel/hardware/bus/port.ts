import { Payload } from "../transport.js";
import type { Mapping } from "./address-map.js";
import { beatCount } from "./transfer.js";

export interface MasterReport {
  name: string;
  transactions: number;
  /** The items asked for. A swap has two. */
  beats: number;
  /** Those of data phases, which never overlap. */
  busyCycles: number;
  /** Contention: the edges from each request's to its grant. */
  waitCycles: number;
  maxWaitCycles: number;
  errors: number;
}

/** The bus's record of one master: its counters and its one outstanding request. */
export class Port {
  readonly counters: MasterReport;
  payload = new Payload();
  mapping: Mapping | undefined = undefined;
  dataCycles = 0;
  requestEdge = 0;
  grantEdge = 0;
  /** Undefined while no request is outstanding. */
  onDone: (() => void) | undefined = undefined;

  constructor(
    name: string,
    readonly index: number,
    readonly priority: number,
  ) {
    this.counters = { name, transactions: 0, beats: 0, busyCycles: 0, waitCycles: 0, maxWaitCycles: 0, errors: 0 };
  }

  get endEdge(): number {
    return this.grantEdge + 1 + this.dataCycles;
  }

  count(payload: Payload, dataCycles: number, waitCycles: number, times = 1): void {
    const { counters } = this;
    counters.transactions += times;
    counters.beats += times * beatCount(payload);
    counters.busyCycles += times * dataCycles;
    counters.waitCycles += times * waitCycles;
    if (waitCycles > counters.maxWaitCycles) counters.maxWaitCycles = waitCycles;
    if (payload.response !== "ok") counters.errors += times;
  }

  finish(): void {
    const onDone = this.onDone!;
    this.onDone = undefined;
    this.count(this.payload, this.dataCycles, this.grantEdge - this.requestEdge);
    onDone();
  }
}
