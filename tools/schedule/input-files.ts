import { resolve } from "node:path";
import type { Tree } from "../../glue/typed-file/tree.js";
import { parseSetting, readTree } from "../../glue/typed-file/yaml.js";

/** At least those of a task set, so that only the library refuses one. */
const LIMITS = { fileMiB: 8, values: 500_000 };

/** What no output may replace: the task file, and whatever a value in it or in a setting could name. */
export function listInputFiles(path: string, settings: (readonly [key: string, value: string])[]): string[] {
  const trees = [readTree(path, LIMITS), ...settings.map(([key, value]) => parseSetting(key, value))];
  return [...new Set([path, ...trees.flatMap(filesIn)])];
}

function filesIn({ place, entries, items, value }: Tree): string[] {
  if (typeof value !== "string") return [...(entries?.values() ?? items ?? [])].flatMap(filesIn);
  // A task's code may be given as FILE#EXPORT.
  return [value, value.replace(/#[^#]*$/, "")].map((name) => resolve(place.folder, name));
}
