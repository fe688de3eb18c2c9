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

export function hasWatchpoint({ watchpoints }: Points, { kind, address, sizeBytes }: Watchpoint): boolean {
  return watchpoints.some((each) => each.kind === kind && each.address === address && each.sizeBytes === sizeBytes);
}

export function unite(a: Points, b: Points): Points {
  return {
    breakpoints: new Set([...a.breakpoints, ...b.breakpoints]),
    watchpoints: [...a.watchpoints, ...b.watchpoints.filter((each) => !hasWatchpoint(a, each))],
  };
}
