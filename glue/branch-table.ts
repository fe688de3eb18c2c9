/** The table of a switch, which follows its TBB or TBH. */

const MASK = 0xffffffe0 | 0;
const FROM_PC = 0xe8dff000 | 0;
const HALFWORD_BIT = 0x10;

export interface BranchTable {
  address: number;
  entryBytes: number;
  targets: number[];
}

/**
 * `word` is the Thumb instruction at `address`. Nothing states the table's length: it ends at its first case, or where
 * `byteAt` gives nothing, as it knows of other code there.
 */
export function branchTableAfter(
  word: number,
  address: number,
  byteAt: (address: number) => number | undefined,
): BranchTable | undefined {
  if ((word & MASK) !== FROM_PC) return undefined;
  const table: BranchTable = { address: address + 4, entryBytes: word & HALFWORD_BIT ? 2 : 1, targets: [] };
  for (let at = table.address, end = Infinity; at < end; at += table.entryBytes) {
    const high = table.entryBytes === 2 ? byteAt(at + 1) : 0;
    const target = table.address + 2 * ((byteAt(at) ?? NaN) + 256 * (high ?? NaN));
    // An odd number of bytes is padded with a zero.
    if (!(target > at)) break;
    table.targets.push(target);
    end = Math.min(end, target);
  }
  return table;
}
