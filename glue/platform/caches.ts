/** The shape of each cache, and the hierarchy that each processor gets. */
import { MAX_FIRST_LEVEL_SETS } from "../../kernel/hardware/cache/shape.js";
import { parseBytes } from "../units.js";
import type { CacheDescription } from "./description.js";
import { belongsTo, wholeOf, type Draft } from "./draft.js";
import type { CacheSpec } from "./spec.js";

const MIN_LINE_BYTES = 8;
const MAX_LINE_BYTES = 4096;
/** Bounds the host's memory for tags. */
const MAX_LINES = 2 ** 22;
const SCOPES = ["core", "processor", "platform"];

export function describeCaches(draft: Draft): CacheDescription[] {
  const rising = Object.entries(draft.spec.caches ?? {}).sort(([, a], [, b]) => wholeOf(a.level) - wholeOf(b.level));
  const caches: CacheDescription[] = [];
  for (const [name, spec] of rising) caches.push(describeCache(draft, name, spec, caches));
  for (const processor of Object.keys(draft.processors)) {
    const own = caches.filter(belongsTo(processor));
    for (const kind of ["instructions", "data"]) {
      const chain = own.filter(({ holds }) => holds === kind || holds === "both");
      checkChain(draft, chain, Object.keys(draft.processors).length > 1 ? `${kind} of ${processor}` : kind);
    }
  }
  return caches;
}

function describeCache(draft: Draft, name: string, spec: CacheSpec, earlier: CacheDescription[]): CacheDescription {
  const level = wholeOf(spec.level) as CacheDescription["level"];
  if (level === 1 && spec.holds === undefined) {
    throw draft.refusal(
      ["caches", name, "holds"],
      "a level 1 cache must say what it holds: instructions, data or both",
    );
  }
  const above = earlier
    .filter((cache) => cache.level === level - 1)
    .filter((cache) => !spec.processor || belongsTo(spec.processor)(cache));
  const heldAbove = new Set(above.map(({ holds }) => holds));
  const cache: CacheDescription = {
    name,
    level,
    holds: spec.holds ?? (heldAbove.size === 1 ? above[0].holds : "both"),
    sizeBytes: parseBytes(String(spec.size)),
    lineBytes:
      spec.line === undefined
        ? Math.max(32, ...above.map(({ lineBytes }) => lineBytes))
        : parseBytes(String(spec.line)),
    ways: wholeOf(spec.ways ?? 4),
    replacement: spec.replacement ?? "lru",
    write: spec.write ?? "back",
    missPenaltyCycles: wholeOf(spec.missPenalty ?? 10),
    writePenaltyCycles: wholeOf(spec.writePenalty ?? 0),
    scope: spec.scope ?? (level === 1 ? "core" : "processor"),
    ...draft.ownerOf(["caches", name], spec),
  };
  checkShape(draft, cache);
  return cache;
}

function checkShape(
  draft: Draft,
  { name, level, sizeBytes, lineBytes, ways, replacement, scope }: CacheDescription,
): void {
  const refuse = (keys: string[], cause: string): never => {
    const [path, ...related] = keys.map((key) => ["caches", name, key]);
    throw draft.refusal(path, cause, related);
  };
  if (!isPowerOfTwo(lineBytes) || lineBytes < MIN_LINE_BYTES || lineBytes > MAX_LINE_BYTES) {
    refuse(["line"], `${lineBytes} is not a power of two from ${MIN_LINE_BYTES} to ${MAX_LINE_BYTES}`);
  }
  if (replacement === "plru" && !isPowerOfTwo(ways))
    refuse(["ways", "replacement"], `plru needs a power of two, not ${ways}`);
  const shapeKeys = ["size", "line", "ways"];
  const setBytes = lineBytes * ways;
  const sets = sizeBytes / setBytes;
  if (!isPowerOfTwo(sets)) {
    const lower = setBytes * 2 ** Math.floor(Math.log2(Math.max(sets, 1)));
    refuse(
      shapeKeys,
      `${sizeBytes} bytes is not ${ways} ways of ${lineBytes} bytes times a power of two; ${lower} or ${2 * lower} would be`,
    );
  }
  if (level === 1 && sets > MAX_FIRST_LEVEL_SETS) {
    refuse(
      shapeKeys,
      `a level 1 cache has at most ${MAX_FIRST_LEVEL_SETS} sets, not ${sets}; give it more ways or longer lines`,
    );
  }
  if (sets * ways > MAX_LINES) refuse(shapeKeys, `a cache has at most ${MAX_LINES} lines, not ${sets * ways}`);
  if (level === 1 && scope !== "core") refuse(["scope", "level"], "a level 1 cache has the scope core");
}

/** `chain` holds the caches that one kind of access of one processor passes, in rising order of level. */
function checkChain(draft: Draft, chain: CacheDescription[], what: string): void {
  chain.forEach((cache, index) => {
    const above: CacheDescription | undefined = chain[index - 1];
    const refuse = (key: string, cause: string): never => {
      const related = [["caches", cache.name, "holds"], ...(above ? [["caches", above.name, key]] : [])];
      throw draft.refusal(["caches", cache.name, key], cause, related);
    };
    if (above?.level === cache.level)
      refuse("level", `${above.name} is already the level ${cache.level} cache for ${what}`);
    if (cache.level !== index + 1) refuse("level", `there is no level ${index + 1} cache for ${what} above it`);
    if (!above) return;
    if (cache.lineBytes < above.lineBytes)
      refuse("line", `${cache.lineBytes} is shorter than the ${above.lineBytes} of ${above.name} above it`);
    if (SCOPES.indexOf(cache.scope) < SCOPES.indexOf(above.scope)) {
      refuse("scope", `${cache.scope} is narrower than the scope ${above.scope} of ${above.name} above it`);
    }
  });
}

function isPowerOfTwo(value: number): boolean {
  return value >= 1 && 2 ** Math.round(Math.log2(value)) === value;
}
