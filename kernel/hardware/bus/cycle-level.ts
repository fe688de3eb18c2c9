import type { Behavior, Edges, Kernel, SldlEvent } from "../../sldl/kernel.js";
import type { Arbiter } from "./arbiter.js";
import { Burst } from "./burst.js";
import type { Level } from "./level.js";
import type { Port } from "./port.js";
import type { BusSignals } from "./signals.js";

/** Goes cycle by cycle while the bus is busy, and drives its signals. */
export class CycleLevel implements Level {
  readonly allowsShortcut = false;
  private readonly wake: SldlEvent;
  private asleep = true;
  /** The one whose first address phase this cycle is, and the one in its data phase. */
  private starting: Burst | undefined = undefined;
  private current: Burst | undefined = undefined;
  private readData: number | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly edges: Edges,
    private readonly arbiter: Arbiter,
    private readonly signals: BusSignals,
  ) {
    this.wake = kernel.event("a bus request");
  }

  submit(port: Port): void {
    this.arbiter.add(port);
    if (this.asleep) this.wake.notify(this.edges.psUntil(port.requestEdge) + 1);
    this.asleep = false;
  }

  *run(): Behavior {
    for (;;) {
      yield this.wake;
      for (let edge = this.edges.now; this.startCycle(edge);) {
        yield this.edges.psUntil(++edge);
        // What else is due at this edge goes first, whenever it was scheduled.
        if (this.kernel.psUntilNextActivity === 0) yield 0;
        this.endCycle();
        // Only a picosecond later has every request of this edge been made.
        yield 1;
      }
      this.asleep = true;
    }
  }

  /** Returns whether there is work left. */
  private startCycle(edge: number): boolean {
    const { arbiter, signals, current } = this;
    for (const port of arbiter.ports) signals.HBUSREQ[port.index].write(arbiter.isRequesting(port, edge));
    const isFree = current === undefined || current.inLastCycle;
    if (isFree && arbiter.nextGrantEdge <= edge) this.starting = new Burst(arbiter.grantAt(edge));
    // A signal takes the last value that is written, so the bursts override these.
    signals.HTRANS.write("IDLE");
    signals.HMASTLOCK.write(false);
    signals.HREADY.write(true);
    signals.HRESP.write("OKAY");
    if (this.readData !== undefined) signals.HRDATA.write(this.readData);
    current?.driveData(signals);
    const addressing = this.starting ?? current;
    addressing?.driveAddress(signals);
    return addressing !== undefined || arbiter.hasRequests;
  }

  private endCycle(): void {
    const { current, starting } = this;
    this.readData = current?.step();
    starting?.step();
    this.starting = undefined;
    if (current === undefined || current.ended) this.current = starting;
    if (current?.ended) current.port.finish();
  }
}
