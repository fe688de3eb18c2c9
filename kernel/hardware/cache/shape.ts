export const REPLACEMENTS = ["lru", "fifo", "plru", "random"] as const;
export const MAX_FIRST_LEVEL_SETS = 8192;

export interface CacheShape {
  name: string;
  level: 1 | 2 | 3;
  holds: "instructions" | "data" | "both";
  /** It is `lineBytes` times `ways` times a power of two. */
  sizeBytes: number;
  /** A power of two from 8 to 4096. */
  lineBytes: number;
  /** From 1 to 1024; for `plru`, a power of two. */
  ways: number;
  replacement: (typeof REPLACEMENTS)[number];
  /** Both allocate on a write. */
  write: "back" | "through";
  /** In cycles of the core that makes the access. */
  missPenaltyCycles: number;
  /** For each write that it passes on: one written through, or a modified line that leaves. */
  writePenaltyCycles: number;
}
