import type { Port } from "./port.js";

export type Arbitration = "priority" | "round-robin";

/** The requests that wait for the bus, and the choice among them. */
export class Arbiter {
  readonly ports: Port[] = [];
  private readonly waiting: Port[] = [];
  private readonly rotates: boolean;
  private lastIndex = -1;
  /** The first edge at which another address phase may start. */
  private freeEdge = 0;

  constructor(arbitration: Arbitration) {
    this.rotates = arbitration === "round-robin";
  }

  get hasRequests(): boolean {
    return this.waiting.length > 0;
  }

  /** When the next of the present requests will be granted, or Infinity. */
  get nextGrantEdge(): number {
    const { waiting } = this;
    // They are in order of time.
    return waiting.length === 0 ? Infinity : Math.max(this.freeEdge, waiting[0].requestEdge);
  }

  add(port: Port): void {
    this.waiting.push(port);
  }

  isRequesting(port: Port, edge: number): boolean {
    return port.requestEdge <= edge && this.waiting.includes(port);
  }

  /** Who would get the bus at `nextGrantEdge`, which is passed in. */
  winnerAt(edge: number): Port {
    const { waiting } = this;
    let winner = waiting[0];
    for (let next = 1; next < waiting.length && waiting[next].requestEdge <= edge; next++) {
      if (this.precedes(waiting[next], winner)) winner = waiting[next];
    }
    return winner;
  }

  grantAt(edge: number): Port {
    const { waiting } = this;
    const winner = this.winnerAt(edge);
    for (let next = waiting.indexOf(winner) + 1; next < waiting.length; next++) waiting[next - 1] = waiting[next];
    waiting.pop();
    winner.grantEdge = edge;
    this.noteGrant(winner, edge + winner.dataCycles);
    return winner;
  }

  noteGrant(port: Port, freeEdge: number): void {
    this.lastIndex = port.index;
    this.freeEdge = freeEdge;
  }

  private precedes(port: Port, other: Port): boolean {
    if (this.rotates) {
      const isAhead = port.index > this.lastIndex;
      if (isAhead !== other.index > this.lastIndex) return isAhead;
    } else if (port.priority !== other.priority) {
      return port.priority > other.priority;
    }
    return port.index < other.index;
  }
}
