/** Puts a platform together from its source, what that extends, and settings. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { fileNamedAt } from "../typed-file/document.js";
import { checkTree } from "../typed-file/schema.js";
import { quote, suggest } from "../typed-file/suggest.js";
import { find, merge, refusal, refusalAt, treeOf, withSetting, type Tree } from "../typed-file/tree.js";
import { parseSetting, readTree } from "../typed-file/yaml.js";
import { BUILT_IN_PLATFORMS } from "./built-in.js";
import { DEFAULT_PROCESSOR, Draft } from "./draft.js";
import { platformSchema } from "./schema.js";
import type { PlatformSpec } from "./spec.js";

const MAX_FILES = 8;

export function compose(source: string | PlatformSpec, settings: Record<string, string>, written?: Tree): Draft {
  let tree: Tree;
  if (typeof source !== "string") tree = withBase(written ?? treeOf(source, { label: "platform", folder: "." }), []);
  else if (BUILT_IN_PLATFORMS.has(source)) tree = builtInTree(source);
  else if (existsSync(source)) tree = withBase(readTree(source), [resolve(source)]);
  else throw new InputError(printable(unknownPlatform(source)));
  if (!tree.entries) throw refusal(tree, [], "expected a map with keys such as processors, memories and devices");

  // The default processor is in no file, but can be removed like any other.
  const processors = find(tree, ["processors"])?.entries;
  if (processors?.get(DEFAULT_PROCESSOR)?.value === null) processors.delete(DEFAULT_PROCESSOR);
  for (const [key, text] of Object.entries(settings)) tree = applySetting(tree, key, String(text));
  return new Draft(checkTree(tree, platformSchema), tree);
}

function builtInTree(name: string): Tree {
  return treeOf(BUILT_IN_PLATFORMS.get(name), { label: name, folder: "." });
}

function unknownPlatform(name: string): string {
  return `${name} is neither a file nor a built-in platform (${[...BUILT_IN_PLATFORMS.keys()].join(", ")})`;
}

/** `files` are those that have led here. */
function withBase(tree: Tree, files: string[]): Tree {
  const name = find(tree, ["extends"])?.value;
  if (typeof name !== "string") return tree;
  if (BUILT_IN_PLATFORMS.has(name)) return merge(builtInTree(name), tree);
  const path = fileNamedAt(tree, ["extends"], name);
  if (!existsSync(path)) throw refusal(tree, ["extends"], unknownPlatform(path));
  if (files.includes(resolve(path))) throw refusal(tree, ["extends"], `${path} would extend itself`);
  if (files.length >= MAX_FILES) throw refusal(tree, ["extends"], `more than ${MAX_FILES} files extend each other`);
  const base = readTree(path);
  if (!base.entries) throw refusal(tree, ["extends"], `${path} is not a platform`);
  return merge(withBase(base, [...files, resolve(path)]), tree);
}

function applySetting(tree: Tree, key: string, text: string): Tree {
  const value = parseSetting(key, text);
  // A core's name has a dot of its own.
  const path = /^(bus)\.(priorities)\.(.+)$/.exec(key)?.slice(1) ?? key.split(".");
  if (path.includes("")) throw refusalAt(value.place, [], "expected a dotted key, such as caches.l1d.size");
  if (path[0] === "extends") throw refusalAt(value.place, [], "only a file can extend another platform");
  if (path[0] === "processors" && path.length > 2) {
    // No key of a processor is required, so a slip in its name would quietly add one.
    const given = [...(find(tree, ["processors"])?.entries?.keys() ?? [])];
    const names = given.length > 0 ? given : [DEFAULT_PROCESSOR];
    if (!names.includes(path[1])) {
      throw refusalAt(value.place, [], `unknown processor ${quote(path[1])}; ${suggest(path[1], names)}`);
    }
  }
  return withSetting(tree, path, value);
}
