/** How tables mark host times that were taken beside other rows. */
import type { ShardableRow } from "../sweep/shards.js";
import { type Block, text } from "./blocks.js";

export function markContended({ contended }: ShardableRow, cell: string): string {
  return contended && cell !== "-" ? `~${cell}` : cell;
}

export function explainContention(rows: ShardableRow[]): Block[] {
  if (!rows.some(({ contended }) => contended)) return [];
  return [
    text(
      "~ Measured under contention: other rows ran on the host at the same time. Simulated figures are not affected.",
    ),
  ];
}
