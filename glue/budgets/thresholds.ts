/** `[FUNCTIONS=]LIMIT`: how much may grow, and what it is meant for. */
import { isMangled, splitPatterns } from "../../iss/elf/names.js";
import { Pattern } from "../../iss/elf/pattern.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { demangle } from "../demangle.js";
import { parseCycles } from "../units.js";
import type { Family } from "./families.js";

export interface Limit {
  /** Such as `2%` or `500`. */
  text: string;
  allowedCycles(baselineCycles: number): number;
}

export interface Threshold {
  /** Undefined for the whole run. */
  pattern?: string;
  limit: Limit;
}

export interface Selection {
  families: Family[];
  isWildcard: boolean;
}

const PERCENT = /^(?=\.?\d)(\d{0,9})(?:\.(\d{1,9}))?\s*%$/;
const ENDS_IN_LIMIT = /(?:^|=)[\d.]+%?$/;
const WILDCARD_IN_FILE = /^[^:([]+:(?!:).*[*?]$|^[^:([]*[*?][^:([]*:(?!:)/;

/** One for each pattern of a list. */
export function parseThresholds(entry: string): Threshold[] {
  // The name of a C++ operator can hold an `=` too.
  const at = entry.lastIndexOf("=");
  const limit = parseLimit(
    entry
      .slice(at + 1)
      .trim()
      .replace(/^\+/, ""),
  );
  const patterns = at < 0 ? [undefined] : splitPatterns(printable(entry.slice(0, at)));
  if (patterns.some((pattern) => pattern !== undefined && ENDS_IN_LIMIT.test(pattern))) {
    throw new InputError(printable(`"${entry}" has several limits; give each as a threshold of its own`));
  }
  if (limit && patterns.length > 0) return patterns.map((pattern) => ({ pattern, limit }));
  throw new InputError(printable(`"${entry}" is not a threshold, such as 2%, 500 (cycles), dct=2% or huff*=500`));
}

function parseLimit(text: string): Limit | undefined {
  const percent = PERCENT.exec(text);
  if (percent) {
    // In floating point, 0.29% of 10,000 is less than 29.
    const [, whole, fraction = ""] = percent;
    const [parts, per] = [BigInt(whole + fraction), 100n * 10n ** BigInt(fraction.length)];
    return {
      text: text.replace(/\s/g, ""),
      allowedCycles: (cycles) => cycles + Number((BigInt(cycles) * parts) / per),
    };
  }
  try {
    const growthCycles = parseCycles(text);
    return { text: String(growthCycles), allowedCycles: (cycles) => cycles + growthCycles };
  } catch {
    return undefined;
  }
}

/** A clone's name selects its whole family. */
export function select(text: string, families: Family[]): Selection {
  // A pattern looks for the other spellings of a C++ name only in a mangled one, and a report's are demangled.
  const pattern = new Pattern(isMangled(text) ? demangle(text) : text, (alias) => alias.slice("_Z".length));
  const candidates = families.flatMap((family) =>
    [...family.baseline, ...family.current].map(({ symbol, origin, file, address = -1 }) => ({
      family,
      aliases: [`_Z${origin}`, `_Z${symbol}`],
      file,
      address,
    })),
  );
  const exact = pattern.selectExact(candidates);
  const isWildcard = exact.length === 0;
  if (isWildcard && WILDCARD_IN_FILE.test(text)) {
    throw new InputError(`"${text}" would miss functions: a report names a file only where functions share a name`);
  }
  const found = isWildcard ? pattern.selectByWildcards(candidates) : exact;
  return { families: [...new Set(found.map(({ family }) => family))], isWildcard };
}
