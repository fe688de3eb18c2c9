import type { Behavior, Edges, Kernel, SldlEvent } from "../../sldl/kernel.js";
import type { Arbiter } from "./arbiter.js";
import type { Level } from "./level.js";
import type { Port } from "./port.js";
import { transferAll } from "./transfer.js";

/**
 * Wakes once for each transaction, at its end. Nothing can see a grant before then, so the arbiter decides in
 * hindsight; until its edge has passed, the wake-up is set for whoever would win so far.
 */
export class TransactionLevel implements Level {
  private readonly end: SldlEvent;
  private current: Port | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly edges: Edges,
    private readonly arbiter: Arbiter,
  ) {
    this.end = kernel.event("the end of a bus transaction");
  }

  get allowsShortcut(): boolean {
    return this.current === undefined && !this.arbiter.hasRequests;
  }

  submit(port: Port): void {
    const { arbiter } = this;
    if (this.current === undefined && arbiter.nextGrantEdge < port.requestEdge) {
      this.current = arbiter.grantAt(arbiter.nextGrantEdge);
    }
    arbiter.add(port);
    if (this.current === undefined) this.expectWinner();
  }

  *run(): Behavior {
    const { kernel, edges, arbiter } = this;
    for (;;) {
      yield this.end;
      const port = (this.current ??= arbiter.grantAt(arbiter.nextGrantEdge));
      // A very slow bus takes longer than one delay can be.
      for (let leftPs; (leftPs = edges.psUntil(port.endEdge)) > 0;) yield leftPs;
      // What else is due at this edge goes first, whenever it was scheduled.
      if (kernel.psUntilNextActivity === 0) yield 0;
      this.current = undefined;
      if (arbiter.hasRequests) this.expectWinner();
      transferAll(port.mapping, port.payload);
      port.finish();
    }
  }

  private expectWinner(): void {
    const edge = this.arbiter.nextGrantEdge;
    this.end.cancel();
    this.end.notify(this.edges.psUntil(edge + 1 + this.arbiter.winnerAt(edge).dataCycles));
  }
}
