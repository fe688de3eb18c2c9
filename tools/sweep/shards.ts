/** Fixed shares of a sweep's rows. */

/** Slurm's arrays end here unless a site allows more. */
export const MAX_SHARDS = 1000;

/** The `number`th of `count`, from 1. */
export interface Shard {
  number: number;
  count: number;
}

/** What a report says of itself while it holds only a part of a sweep. */
export interface Shards {
  count: number;
  held: number[];
  /** The whole sweep's rows are named by each combination of these; the last list changes fastest. */
  rowNames: string[][];
}

export interface Shardable<Row extends ShardableRow = ShardableRow> {
  /** Equal for sweeps with the same options and inputs. Missing if the sweep ended before it was planned. */
  sweepId?: string;
  shards?: Shards;
  /** Whether every planned row is there; in one shard's own report, every row of its share. */
  complete: boolean;
  rows: Row[];
}

export interface ShardableRow {
  /** Its place in the whole sweep, from 1. */
  number?: number;
  conditions?: { host: string; startedAt: string };
  /** When it was measured, in ms since 1970. */
  spanMs?: [from: number, to: number];
  /** Other rows ran on the host beside it, or beside its reference. */
  contended?: boolean;
}

/**
 * Rows come in groups that share a reference, which each shard with a row of the group must run. So groups are dealt
 * out whole, if there are enough of them, and otherwise row by row.
 */
export function shareOf(shard: Shard | undefined, groupCount: number, groupSize: number) {
  return (group: number, row: number): boolean => {
    if (!shard) return true;
    const turn = groupCount >= shard.count ? group : group * groupSize + row;
    return turn % shard.count === shard.number - 1;
  };
}

export function describeShard(shard: Shard | undefined, rowNames: string[][]): Shards | undefined {
  return shard && { count: shard.count, held: [shard.number], rowNames };
}

export function countRows({ rowNames }: Shards): number {
  return rowNames.reduce((product, { length }) => product * length, 1);
}

export function nameRow({ rowNames }: Shards, number: number): string {
  let rest = number - 1;
  const parts = rowNames.toReversed().map((names) => {
    const name = names[rest % names.length];
    rest = Math.floor(rest / names.length);
    return name;
  });
  return parts.reverse().filter(Boolean).join(": ");
}
