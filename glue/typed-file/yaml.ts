/** Reads YAML, and so also JSON, into a tree. */
import { dirname } from "node:path";
import { Composer, Lexer, LineCounter, Parser, isAlias, isMap, isScalar, isSeq, type CST, type Scalar } from "yaml";
import { readTextFile } from "./text.js";
import {
  MAX_DEPTH,
  USUAL_LIMITS,
  limitGuard,
  refusalAt,
  type KeyPath,
  type Limits,
  type Place,
  type Tree,
} from "./tree.js";

/** A value takes a few tokens, with its key, punctuation and spaces. */
const TOKENS_PER_VALUE = 5;
const GROUPED_NUMBER = /^(?:0x[\da-f]+(?:_[\da-f]+)*|\d+(?:_\d+)+)$/i;
/** What pasting brings along, and the parser would only report by its consequences. */
const LOOK_ALIKES = [
  [/^\s*```/, "remove Markdown's ``` lines"],
  [/^\s*\/\//, "a comment starts with #"],
  [/\u00a0/, "the line has a no-break space; use a plain one"],
] as const;

export function readTree(path: string, limits = USUAL_LIMITS): Tree {
  const folder = dirname(path);
  const tree = parseTree(readTextFile(path, limits.fileMiB), (line) => ({ label: `${path}:${line}`, folder }), limits);
  if (tree.value === null) throw refusalAt({ label: path, folder }, [], "it is empty");
  return tree;
}

/** The value of `KEY=VALUE`. Only a list, a map or a quoted text needs YAML's punctuation. */
export function parseSetting(key: string, text: string): Tree {
  const place = { label: `setting ${key}`, folder: ".", setting: key };
  const value = text.trim();
  if (value === "") throw refusalAt(place, [], "it has no value; null removes an entry");
  return /^[[{"']|^\w[\w.+-]*$|^-[\d.]+$/.test(value) ? parseTree(value, () => place) : { place, value };
}

function parseTree(source: string, placeOfLine: (line: number) => Place, limits: Limits = USUAL_LIMITS): Tree {
  const text = source.replace(/\r\n?/g, "\n");
  const lines = new LineCounter();
  const placeAt = (offset: number): Place => placeOfLine(lines.linePos(offset).line);
  // The library's own check of duplicate keys takes quadratic time.
  const composer = new Composer({ uniqueKeys: false, schema: "core", merge: false, resolveKnownTags: false });
  const [document, ...others] = composer.compose(
    tokensOf(text, lines, placeAt, TOKENS_PER_VALUE * limits.values),
    true,
    text.length,
  );
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const [line] = text.slice(text.lastIndexOf("\n", problem.pos[0] - 1) + 1).split("\n", 1);
    const cause = LOOK_ALIKES.find(([pattern]) => pattern.test(line))?.[1] ?? problem.message;
    throw refusalAt(placeAt(problem.pos[0]), [], `it is not valid YAML or JSON (${cause})`);
  }
  const second = others.find(({ contents }) => !isScalar(contents) || contents.value !== null);
  if (second) throw refusalAt(placeAt(second.range[0]), [], "a second document starts here; a file holds one");

  const guard = limitGuard(limits);
  const anchors = new Map<string, unknown>();
  const targets = new Map<unknown, unknown>();
  const convert = (node: unknown, place: Place, path: KeyPath, aliased: boolean): Tree => {
    guard(place, path);
    if (isAlias(node)) {
      if (!targets.has(node)) targets.set(node, anchors.get(node.source));
      if (!targets.get(node))
        throw refusalAt(place, path, `no anchor is named ${node.source}; quote a text that starts with *`);
      return convert(targets.get(node), place, path, true);
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return { place, value: null };
    if (node.anchor && !aliased) anchors.set(node.anchor, node);
    if (isScalar(node)) return { place, ...readScalar(node) };
    const placeOf = (child: unknown): Place => placeAt(((child as Scalar | null)?.range ?? node.range ?? [0])[0]);
    if (isSeq(node)) {
      return { place, items: node.items.map((item, at) => convert(item, placeOf(item), [...path, at], aliased)) };
    }
    const entries = new Map<string, Tree>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw refusalAt(placeOf(key), path, "a key must be a plain name");
      const name = key.source ?? String(key.value);
      if (entries.has(name)) throw refusalAt(placeOf(key), [...path, name], "this key is given twice");
      entries.set(name, convert(value, placeOf(key), [...path, name], aliased));
    }
    return { place, entries: withMergeKey(entries, path) };
  };
  return convert(document.contents, placeAt(document.contents?.range[0] ?? 0), [], false);
}

/** Checks the limits as it goes, because the composer recurses. */
function* tokensOf(
  text: string,
  lines: LineCounter,
  placeAt: (offset: number) => Place,
  maxTokens: number,
): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and the scalar at hand.
    if (parser.stack.length > MAX_DEPTH + 2) {
      throw refusalAt(placeAt(parser.offset), [], `it is nested more than ${MAX_DEPTH} deep`);
    }
    if (++count > maxTokens) throw refusalAt(placeAt(parser.offset), [], `it has more than ${maxTokens} tokens`);
  }
  yield* parser.end();
}

function readScalar({ value, source = "", type }: Scalar): Pick<Tree, "value" | "spelling"> {
  if (type === "PLAIN" && GROUPED_NUMBER.test(source)) value = Number(source.replaceAll("_", ""));
  return typeof value === "number" && String(value) !== source ? { value, spelling: source } : { value };
}

/** `<<: *defaults` gives the keys that the map does not have itself. */
function withMergeKey(entries: Map<string, Tree>, path: KeyPath): Map<string, Tree> {
  const merged = entries.get("<<");
  if (!merged) return entries;
  entries.delete("<<");
  for (const source of merged.items ?? [merged]) {
    if (!source.entries) throw refusalAt(source.place, [...path, "<<"], "only maps can be merged");
    for (const [key, entry] of source.entries) if (!entries.has(key)) entries.set(key, entry);
  }
  return entries;
}
