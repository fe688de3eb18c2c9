/** An AHB-style bus. See docs/bus.md. */
import { Edges, type Kernel, Signal } from "../../sldl/kernel.js";
import type { AddressMap } from "./address-map.js";
import { Arbiter, type Arbitration } from "./arbiter.js";
import { CycleLevel } from "./cycle-level.js";
import type { Level } from "./level.js";
import { Master } from "./master.js";
import { type MasterReport, Port } from "./port.js";
import { BusSignals } from "./signals.js";
import { TransactionLevel } from "./transaction-level.js";

export type { Master, MasterReport };

/** The arbiter decides a picosecond after an edge, which must be before the next. */
const MAX_CLOCK_HZ = 500e9;

export interface BusOptions {
  clockHz: number;
  level: "transaction" | "cycle";
  arbitration: Arbitration;
}

export class Bus {
  readonly edges: Edges;
  readonly signals: BusSignals;
  private readonly arbiter: Arbiter;
  private readonly level: Level;

  constructor(
    private readonly kernel: Kernel,
    { clockHz, level, arbitration }: BusOptions,
  ) {
    if (clockHz > MAX_CLOCK_HZ) throw new RangeError(`a bus runs at up to 500 GHz, not ${clockHz} Hz`);
    this.edges = new Edges(kernel, clockHz);
    this.signals = new BusSignals(kernel);
    this.arbiter = new Arbiter(arbitration);
    this.level =
      level === "cycle"
        ? new CycleLevel(kernel, this.edges, this.arbiter, this.signals)
        : new TransactionLevel(kernel, this.edges, this.arbiter);
    kernel.spawn("bus", this.level.run(), { daemon: true });
  }

  /** A larger priority wins, and a tie goes to the master that was added first. */
  addMaster(name: string, map: AddressMap, priority = 0): Master {
    const { kernel, arbiter } = this;
    const port = new Port(name, arbiter.ports.length, priority);
    arbiter.ports.push(port);
    this.signals.HBUSREQ.push(new Signal(kernel, `HBUSREQ of ${name}`, false));
    return new Master(kernel, this.edges, arbiter, this.level, port, map);
  }

  /** Counts the transactions that have ended. */
  report(): MasterReport[] {
    return this.arbiter.ports.map((port) => ({ ...port.counters }));
  }
}
