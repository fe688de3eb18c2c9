export interface Watchpoint {
  kind: "write" | "read" | "access";
  address: number;
  sizeBytes: number;
}

/** Where a core halts. */
export interface Points {
  breakpoints: ReadonlySet<number>;
  watchpoints: readonly Watchpoint[];
}

export const NO_POINTS: Points = { breakpoints: new Set(), watchpoints: [] };

export function isSameWatchpoint(a: Watchpoint, b: Watchpoint): boolean {
  return a.kind === b.kind && a.address === b.address && a.sizeBytes === b.sizeBytes;
}

export function unite(a: Points, b: Points): Points {
  return {
    breakpoints: new Set([...a.breakpoints, ...b.breakpoints]),
    watchpoints: [...a.watchpoints, ...b.watchpoints],
  };
}
