import type { Journal } from "./journal.js";
import type { Shard } from "./shards.js";

/** How a sweep of either kind is carried out. None of it changes a simulated figure. */
export interface Execution {
  /** Rows at once. */
  jobs?: number;
  shard?: Shard;
  journal?: Journal;
  /** Ends the sweep with the rows that are finished. */
  signal: AbortSignal;
  onResume?(savedRows: number, plannedRows: number): void;
}
