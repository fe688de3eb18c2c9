import type { Points, Watchpoint } from "../points.js";
import { fieldsOf, malformed, readNumber, Refusal, Refused } from "./fields.js";

const MAX_BREAKPOINTS = 4096;
const MAX_WATCHPOINTS = 64;
const MAX_WATCHED_BYTES = 65536;

/** By the type in a Z packet. Software and hardware breakpoints are the same here. */
const WATCH_KINDS: Record<string, Watchpoint["kind"] | undefined> = { 2: "write", 3: "read", 4: "access" };

/** The breakpoints and watchpoints that GDB has inserted. Inserting or removing one twice is no mistake. */
export class PointTable {
  private readonly breakpoints = new Map<string, number>();
  private readonly watchpoints = new Map<string, Watchpoint>();

  get points(): Points {
    return { breakpoints: new Set(this.breakpoints.values()), watchpoints: [...this.watchpoints.values()] };
  }

  /** `fields` is what follows Z or z. */
  change(fields: string, inserts: boolean): string {
    const [type, ...numbers] = fieldsOf(/^(\d+),(\w+),(\w+)$/, fields);
    const [address, sizeBytes] = numbers.map(readNumber);
    if (type === "0" || type === "1")
      return put(
        this.breakpoints,
        `${type},${address}`,
        inserts ? address - (address % 2) : undefined,
        MAX_BREAKPOINTS,
      );
    const kind = WATCH_KINDS[type];
    if (!kind) return "";
    if (sizeBytes === 0 || address + sizeBytes > 2 ** 32) malformed();
    if (sizeBytes > MAX_WATCHED_BYTES) throw new Refusal(Refused.full);
    const watchpoint = inserts ? { kind, address, sizeBytes } : undefined;
    return put(this.watchpoints, `${type},${address},${sizeBytes}`, watchpoint, MAX_WATCHPOINTS);
  }
}

function put<Point>(table: Map<string, Point>, key: string, point: Point | undefined, maxCount: number): string {
  if (point === undefined) table.delete(key);
  else if (table.has(key) || table.size < maxCount) table.set(key, point);
  else throw new Refusal(Refused.full);
  return "OK";
}
