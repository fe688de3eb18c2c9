/** Values that remember where they were written, through `extends` and settings, so that an error can say so. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { quote, suggest } from "./suggest.js";

export const MAX_DEPTH = 32;
export const USUAL_LIMITS: Limits = { fileMiB: 1, values: 100_000 };
const MAX_SHOWN_KEY_CHARACTERS = 120;

export interface Limits {
  fileMiB: number;
  /** Counted after aliases have been expanded. */
  values: number;
}

export type KeyPath = readonly (string | number)[];

export interface Place {
  /** `file:line`, or what stands for it. */
  label: string;
  /** What a relative path starts from. */
  folder: string;
  /** The dotted key, if a setting gave the value. */
  setting?: string;
}

export interface Tree {
  place: Place;
  entries?: Map<string, Tree>;
  items?: Tree[];
  value?: unknown;
  /** Of a number that does not print as it was written, such as `0x10` or `1.50`. */
  spelling?: string;
  /** Of a map that only a setting's key brought about: it may be a slip for one of these. */
  siblings?: string[];
}

export function refusalAt({ label, setting }: Place, path: KeyPath, cause: string): InputError {
  const key = path.join(".");
  const shown = key === setting ? "" : key.slice(0, MAX_SHOWN_KEY_CHARACTERS);
  return new InputError(printable([label, shown, cause].filter(Boolean).join(": ")));
}

/** Returns the check to make for each value of one source. It also ends a structure that contains itself. */
export function limitGuard({ values: most } = USUAL_LIMITS): (place: Place, path: KeyPath) => void {
  let values = 0;
  return (place, path) => {
    if (path.length > MAX_DEPTH) throw refusalAt(place, [], `it is nested more than ${MAX_DEPTH} deep`);
    if (++values > most) throw refusalAt(place, [], `it has more than ${most} values, counting aliases`);
    if (path.at(-1) === "__proto__") throw refusalAt(place, path, "this cannot be a key");
  };
}

/** Functions, instances of classes and devices' models stay whole. */
export function treeOf(source: unknown, place: Place, limits?: Limits): Tree {
  const guard = limitGuard(limits);
  const convert = (value: unknown, path: KeyPath): Tree => {
    guard(place, path);
    if (Array.isArray(value)) return { place, items: Array.from(value, (item, at) => convert(item, [...path, at])) };
    if (!isPlainData(value)) return { place, value };
    const given = Object.entries(value).filter(([, entry]) => entry !== undefined);
    return { place, entries: new Map(given.map(([key, entry]) => [key, convert(entry, [...path, key])])) };
  };
  return convert(source, []);
}

function isPlainData(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return false;
  return typeof (value as { build?: unknown }).build !== "function";
}

/** With `spelled`, a number such as `1.50` is given as that text, for the reader of its key to interpret. */
export function valueOf(tree: Tree, numbers: "spelled" | "numeric"): unknown {
  if (tree.items) return tree.items.map((item) => valueOf(item, numbers));
  if (tree.entries) return Object.fromEntries([...tree.entries].map(([key, entry]) => [key, valueOf(entry, numbers)]));
  return (numbers === "spelled" ? tree.spelling : undefined) ?? tree.value;
}

/** Maps merge by key, and null removes an entry. A null with nothing to remove stays, for the schema to judge. */
export function merge(base: Tree | undefined, over: Tree): Tree {
  if (!base?.entries || !over.entries) return over;
  const entries = new Map(base.entries);
  for (const [key, entry] of over.entries) {
    if (entry.value !== null || !entries.delete(key)) entries.set(key, merge(entries.get(key), entry));
  }
  return { ...base, place: over.place.setting === undefined ? over.place : base.place, entries };
}

/** In a list, the path goes on with an entry's name or index. */
export function withSetting(root: Tree, path: readonly string[], value: Tree): Tree {
  const guard = limitGuard();
  const change = (tree: Tree | undefined, depth: number, siblings: string[]): Tree | undefined => {
    const above = path.slice(0, depth);
    guard(value.place, above);
    if (depth === path.length) return tree && value.value === null ? undefined : merge(tree, value);
    if (tree?.items) {
      const [index, keyCount] = findItem(tree.items, path.slice(depth), value.place);
      const item = change(tree.items[index], depth + keyCount, []);
      return { ...tree, items: item ? tree.items.with(index, item) : tree.items.toSpliced(index, 1) };
    }
    if (tree && !tree.entries && tree.value !== null) {
      throw refusalAt(value.place, [], `${above.join(".")} has no keys; set it as a whole`);
    }
    const entries = new Map(tree?.entries);
    const entry = change(entries.get(path[depth]), depth + 1, [...entries.keys()]);
    if (entry) entries.set(path[depth], entry);
    else entries.delete(path[depth]);
    return tree?.entries ? { ...tree, entries } : { place: value.place, entries, siblings };
  };
  return change(root, 0, [])!;
}

/** A name may have dots of its own, and so take several of the keys. */
function findItem(items: Tree[], keys: string[], place: Place): [index: number, keyCount: number] {
  const names = items.map(nameOf);
  for (let keyCount = keys.length; keyCount > 0; keyCount--) {
    const index = names.indexOf(keys.slice(0, keyCount).join("."));
    if (index >= 0) return [index, keyCount];
  }
  if (/^\d+$/.test(keys[0]) && Number(keys[0]) < items.length) return [Number(keys[0]), 1];
  const known = names.map((name, index) => name ?? String(index));
  throw refusalAt(place, [], `the list has no entry ${quote(keys[0])}; ${suggest(keys[0], known)}`);
}

function nameOf(item: Tree | undefined): string | undefined {
  const { spelling, value } = item?.entries?.get("name") ?? {};
  return spelling ?? (typeof value === "number" || (typeof value === "string" && value) ? String(value) : undefined);
}

export function find(root: Tree, path: KeyPath): Tree | undefined {
  return path.reduce<Tree | undefined>(
    (tree, key) => tree?.entries?.get(String(key)) ?? tree?.items?.[Number(key)],
    root,
  );
}

/** Of the value, or else of the nearest thing that would hold it. */
export function placeOf(root: Tree, path: KeyPath): Place {
  return find(root, path)?.place ?? placeOf(root, path.slice(0, -1));
}

/** `related` are the other keys that take part in a conflict. If a setting gave one of them, it gets the blame. */
export function refusal(root: Tree, path: KeyPath, cause: string, related: readonly KeyPath[] = []): InputError {
  const places = [path, ...related].map((each) => placeOf(root, each));
  const keys = path.map((key, at) => (typeof key === "number" && nameOf(find(root, path.slice(0, at + 1)))) || key);
  return refusalAt(places.find(({ setting }) => setting !== undefined) ?? places[0], keys, cause);
}

export function missingKeyRefusal(root: Tree, path: KeyPath): InputError {
  const holder = path.slice(0, -1);
  const siblings = find(root, holder)?.siblings;
  if (!siblings) return refusal(root, path, "this key is missing");
  const name = String(holder.at(-1));
  const hint = siblings.length > 0 ? `; ${suggest(name, siblings)}` : "";
  return refusalAt(
    placeOf(root, holder),
    [],
    `there is no ${holder.join(".")}, and a new one needs ${path.at(-1)}${hint}`,
  );
}
