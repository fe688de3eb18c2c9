import { isAbsolute, join } from "node:path";
import type { InputError } from "../../iss/errors.js";
import { find, placeOf, refusal, valueOf, type KeyPath, type Tree } from "./tree.js";

/** Contents that have passed their schema, and where each value was written. */
export class Document<Spec> {
  constructor(
    readonly spec: Spec,
    readonly tree: Tree,
  ) {}

  refusal(path: KeyPath, cause: string, related?: readonly KeyPath[]): InputError {
    return refusal(this.tree, path, cause, related);
  }

  /** The path of a file that is named at `path`. */
  fileAt(path: KeyPath, file: string): string {
    return fileNamedAt(this.tree, path, file);
  }

  /** For values that the schema leaves alone, where `0x10` is to be a number. */
  numericAt(path: KeyPath): unknown {
    const found = find(this.tree, path);
    return found && valueOf(found, "numeric");
  }
}

export function fileNamedAt(tree: Tree, path: KeyPath, file: string): string {
  return isAbsolute(file) ? file : join(placeOf(tree, path).folder, file);
}
