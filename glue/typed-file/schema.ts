/** The parts of a typed file's schema, and the check against one. Quantities are checked here, and stay as written. */
import { z } from "zod";
import { InputError } from "../../iss/errors.js";
import { parseInteger } from "../units.js";
import { quote, suggest } from "./suggest.js";
import { find, missingKeyRefusal, refusal, valueOf, type KeyPath, type Tree } from "./tree.js";

type Scalar = z.ZodType<string | number, string | number>;

const MAX_QUANTITY_CHARACTERS = 64;
const NAME = /^\p{L}[\p{L}\p{N}_-]{0,63}$/u;
const TYPE_NAMES: Partial<Record<string, string>> = {
  object: "a map of keys and values",
  record: "a map of names and values",
  array: "a list",
  tuple: "a list",
  boolean: "true or false",
  string: "a text",
};

/** A map with these keys and no others. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? `unknown key; ${suggest(issue.keys[0], Object.keys(shape))}` : undefined,
  });
}

/** A map whose keys the user chooses. They hold no dots, so that a dotted key has one meaning. */
export function named<Entry extends z.ZodType>(entry: Entry): z.ZodRecord<z.ZodString, Entry> {
  return z.record(z.string().regex(NAME), entry);
}

export function oneOrMore<Item extends z.ZodType>(item: Item, expected: string): z.ZodUnion<[Item, z.ZodArray<Item>]> {
  return z.union([item, z.array(item)], { error: `expected ${expected}, or a list of them` });
}

/** `parse` is one of those in units.ts. */
export function quantity(parse: (text: string) => unknown): Scalar {
  return z.union([z.string(), z.number()], { error: "expected a number" }).superRefine((value, context) => {
    try {
      if (String(value).length > MAX_QUANTITY_CHARACTERS) throw new InputError(`${quote(String(value))} is too long`);
      parse(String(value));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue(error.message);
    }
  });
}

export function whole(minimum: number, maximum: number): Scalar {
  const accepts = (value: number): boolean => value >= minimum && value <= maximum;
  return wholeThat(accepts, `a whole number from ${minimum} to ${maximum}`).meta({ minimum, maximum });
}

export function wholeAmong(...choices: number[]): Scalar {
  return wholeThat((value) => choices.includes(value), choices.join(" or ")).meta({ examples: choices });
}

function wholeThat(accepts: (value: number) => boolean, expected: string): Scalar {
  return quantity((text) => {
    try {
      if (accepts(parseInteger(text))) return;
    } catch {
      // The range says more than the parser's own message.
    }
    throw new InputError(`${quote(text)} is not ${expected}`);
  });
}

export function checkTree<Contents>(tree: Tree, schema: z.ZodType<Contents>): Contents {
  const { data, error } = schema.safeParse(valueOf(tree, "spelled"));
  if (!error) return data;
  const issues = error.issues.flatMap(withinUnion);
  // A misspelt key is also a missing one, and the spelling is the cause.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = issue.path as KeyPath;
  if (issue.code === "unrecognized_keys") throw refusal(tree, [...path, issue.keys[0]], issue.message);
  const found = find(tree, path);
  if (!found) throw missingKeyRefusal(tree, path);
  const mayRemove = found.place.setting !== undefined || find(tree, ["extends"]) !== undefined;
  throw refusal(tree, path, causeOf(issue, found, mayRemove));
}

/** Where a value has the shape of just one alternative, that one knows best what is wrong with it. */
function withinUnion(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const fitting = issue.code === "invalid_union" ? issue.errors.filter(hasRightShape) : [];
  if (fitting.length !== 1) return [issue];
  return fitting[0].flatMap((inner) => withinUnion({ ...inner, path: [...issue.path, ...inner.path] }));
}

function hasRightShape(issues: z.core.$ZodIssue[]): boolean {
  return issues.every((issue) => {
    if (issue.path.length > 0) return true;
    return issue.code === "invalid_union" ? issue.errors.some(hasRightShape) : issue.code !== "invalid_type";
  });
}

function causeOf(issue: z.core.$ZodIssue, found: Tree, mayRemove: boolean): string {
  if (issue.code === "invalid_key") return "a name is a letter and then up to 63 letters, digits, _ or -";
  if (found.value === null) return `it has no value${mayRemove ? ", and there is no such entry to remove" : ""}`;
  const text = found.spelling ?? (typeof found.value === "object" ? "" : String(found.value));
  const shown = found.entries ? "a map" : found.items ? "a list" : text || found.value === "" ? quote(text) : "this";
  if (issue.code === "invalid_type") return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}, not ${shown}`;
  if (issue.code === "invalid_value") return `${shown} is not allowed; ${suggest(text, issue.values.map(String))}`;
  return issue.message;
}
