/** A task set between the schema and its description: settings are applied, and each value is valid by itself. */
import { InputError } from "../../../iss/errors.js";
import { Document } from "../../typed-file/document.js";
import { checkTree } from "../../typed-file/schema.js";
import { quote, suggest } from "../../typed-file/suggest.js";
import { refusal, treeOf, withSetting, type KeyPath, type Limits, type Tree } from "../../typed-file/tree.js";
import { parseSetting, readTree } from "../../typed-file/yaml.js";
import { parseNs } from "../../units.js";
import { taskSetSchema } from "./schema.js";
import type { TaskSetSpec } from "./spec.js";

export const OBJECT_NAME = "task set";
const LIMITS: Limits = { fileMiB: 8, values: 500_000 };
/** A new distribution takes the place of the old one, where other maps merge. */
const DURATION_KEY = /^(?:tasks|interrupts)\..+\.(?:execution|execute|gap|handler)$/;

export class TaskSetDraft extends Document<TaskSetSpec> {
  constructor(source: string | TaskSetSpec, settings: [key: string, text: string][]) {
    const given =
      typeof source === "string"
        ? readTree(source, LIMITS)
        : treeOf(source, { label: OBJECT_NAME, folder: "." }, LIMITS);
    if (!given.entries) throw refusal(given, [], "expected a map with keys such as cores, policy and tasks");
    const tree = settings.reduce(applySetting, given);
    super(checkTree(tree, taskSetSchema) as TaskSetSpec, tree);
  }

  unknown(path: KeyPath, what: string, name: string, known: Iterable<string>): InputError {
    return this.refusal(path, `unknown ${what} ${quote(name)}; ${suggest(name, [...known])}`);
  }

  /** Gives the place to a refusal that has none. */
  async blame<Result>(path: KeyPath, work: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof InputError ? this.refusal(path, error.message) : error;
    }
  }

  /** The one of `keys` that the map at `path` has, if any. */
  oneOf<Spec, Key extends keyof Spec & string>(path: KeyPath, spec: Spec, keys: readonly Key[]): Key | undefined {
    const [first, second] = keys.filter((key) => spec[key] !== undefined);
    if (second) throw this.refusal([...path, second], `it cannot be combined with ${first}`, [[...path, first]]);
    return first;
  }
}

function applySetting(tree: Tree, [key, text]: [string, string]): Tree {
  const path = key.split(".");
  const value = parseSetting(key, String(text));
  const replaces = value.entries && DURATION_KEY.test(key);
  return withSetting(replaces ? withSetting(tree, path, { place: value.place, value: null }) : tree, path, value);
}

export function nsOf(time: string): number;
export function nsOf(time: string | undefined): number | undefined;
export function nsOf(time: string | undefined): number | undefined {
  return time === undefined ? undefined : parseNs(String(time));
}
