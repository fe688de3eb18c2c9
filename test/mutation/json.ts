/** Mutations of a JSON file. Most keep it well formed, and many keep its types, so that they get past the first checks. */
import type { Random } from "../support/random.js";
import { damage } from "./target.js";

export const MARKUP = `"'><script>alert(1)</script>`;
const NUMBERS = [0, 0, 1, 2, 3, -1, 0.5, 1000, 1e-300, 5e-324, 2 ** 31, 2 ** 32, 1e15, 2 ** 53 - 1, 1e21, 1.7e308];
const TEXTS = [
  "",
  " ",
  MARKUP,
  "=1+1",
  "\x1b[2J\x9b\u202e",
  "a\nb\r",
  "\ud800",
  "__proto__",
  "constructor",
  "*",
  "x".repeat(5000),
];

type Parent = Record<string, unknown>;

function placesIn(parent: Parent, path = "", places = new Map<string, [Parent, string][]>()) {
  for (const [key, value] of Object.entries(parent)) {
    const field = `${path}.${Array.isArray(parent) ? "" : key}`;
    if (!places.get(field)?.push([parent, key])) places.set(field, [[parent, key]]);
    if (typeof value === "object" && value !== null) placesIn(value as Parent, field, places);
  }
  return places;
}

function ofSameType(random: Random, value: unknown, twin: unknown): unknown {
  if (typeof value === "number") return random.pick([random.pick(NUMBERS), random.pick(NUMBERS), value + 1, twin]);
  if (typeof value === "string") return random.chance(0.8) ? random.pick(TEXTS) : twin;
  if (Array.isArray(value)) return random.pick([[], value.slice(1), value.toReversed(), [...value, ...value]]);
  return typeof value === "boolean" ? !value : twin;
}

export function mutateJson(random: Random, text: string) {
  if (random.chance(0.1)) return damage(random, Buffer.from(text));
  const json = JSON.parse(text);
  // By field first, or long lists would get nearly all of the changes.
  const fields = [...placesIn(json).values()];
  for (let count = 1 + random.below(4); count > 0; count--) {
    const places = random.pick(fields);
    const [[parent, key], [twinParent, twinKey]] = [random.pick(places), random.pick(places)];
    const value = random.chance(0.8)
      ? ofSameType(random, parent[key], twinParent[twinKey])
      : random.pick([undefined, undefined, null, [], {}, true, random.pick(NUMBERS), random.pick(TEXTS)]);
    for (const [each, at] of random.chance(0.2) ? places : [[parent, key] as const]) each[at] = structuredClone(value);
    if (random.chance(0.05) && !Array.isArray(parent))
      Object.defineProperty(parent, random.pick(TEXTS), { value: "1", enumerable: true, writable: true });
  }
  return Buffer.from(JSON.stringify(json, null, random.below(2)));
}
