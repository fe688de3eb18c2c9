/** The pieces of LLVM's text form that must be understood to rewrite it. Pointers are typed up to clang 14. */
import { isSoftFloatHelper } from "../../calling-convention.js";

/** What keeps one function from running natively. The message continues "it". */
export class Obstacle extends Error {}

/** A parameter, an argument or a result. */
export interface Operand {
  type: string;
  /** Only those that change how it is passed. */
  attributes: string[];
  value: string;
}

export type Convention = "base" | "hardFloat";

export interface Shape {
  result: Operand;
  params: Operand[];
  /** For a variadic function, how many parameters it names. */
  fixedCount?: number;
  /** Where it is not the module's. */
  convention?: Convention;
}

export interface Call extends Shape {
  /** Such as `%5 = `. */
  assignment: string;
  callee: string;
  calleeType: string;
}

export const NAME = String.raw`(?:"[^"]*"|[-\w$.]+)`;
const GLOBAL_OR_STRING = new RegExp(`@(${NAME})|"[^"]*"`, "g");
const SIMPLE_TYPE = new RegExp(`^%?${NAME}`);
const TYPE_WORD = /^(?:i\d+|void|ptr|half|bfloat|float|double|fp128|metadata)\b|^[%[{<]/;
const ATTRIBUTE_WORDS =
  "noundef|signext|zeroext|noalias|nocapture|readonly|readnone|writeonly|writable|nonnull|nofree|immarg|returned|inreg";
const ATTRIBUTE = new RegExp(String.raw`^(?:(?:${ATTRIBUTE_WORDS}|dead_on_\w+|align \d+)\b(?!\()|\w+(?=\())`);
const PASSING_ATTRIBUTE = /^(?:signext|zeroext|byval\(|sret\(|align |alignstack\()/;

/** The index after the bracket that closes the one at `start`. */
function endOfBrackets(text: string, start: number): number {
  for (let index = start, depth = 0; index < text.length; index++) {
    if (text[index] === '"') index = text.indexOf('"', index + 1) >>> 0;
    else if ("([{<".includes(text[index])) depth++;
    else if (")]}>".includes(text[index]) && --depth === 0) return index + 1;
  }
  throw unknown(text);
}

export function splitList(text: string): string[] {
  const items: string[] = [];
  let start = 0;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '"') index = text.indexOf('"', index + 1) >>> 0;
    else if ("([{<".includes(text[index])) index = endOfBrackets(text, index) - 1;
    else if (text[index] === ",") items.push(text.slice(start, (start = index + 1) - 1).trim());
  }
  return text.trim() === "" ? [] : [...items, text.slice(start).trim()];
}

/** Splits off the type that `text` starts with. A function's own parameter list is left in the rest. */
export function takeType(text: string): [type: string, rest: string] {
  let end = "[{<".includes(text[0]) ? endOfBrackets(text, 0) : SIMPLE_TYPE.exec(text)?.[0].length;
  if (end === undefined) throw unknown(text);
  for (;;) {
    const next: number = text.startsWith(" (", end) ? endOfBrackets(text, end + 1) : end;
    if (text[next] !== "*") return [text.slice(0, end), text.slice(end).trimStart()];
    end = next + 1;
  }
}

function parseOperand(text: string): Operand {
  const [type, afterType] = takeType(text);
  const attributes: string[] = [];
  let rest = afterType;
  for (let word; (word = ATTRIBUTE.exec(rest)?.[0]) && word !== "blockaddress";) {
    const end = rest[word.length] === "(" ? endOfBrackets(rest, word.length) : word.length;
    if (PASSING_ATTRIBUTE.test(rest)) attributes.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  return { type, attributes, value: rest };
}

/** Skips the keywords before a result's type. */
function takeResult(text: string): [result: Operand, rest: string] {
  const attributes: string[] = [];
  while (!TYPE_WORD.test(text)) {
    const word = /^\w+(?:\([^)]*\))? /.exec(text)?.[0];
    if (!word) throw unknown(text);
    if (/^(?:sign|zero)ext /.test(word)) attributes.push(word.trim());
    text = text.slice(word.length);
  }
  const [type, rest] = takeType(text);
  return [{ type, attributes, value: "" }, rest];
}

/** `keywords` name a convention if the source has a `pcs` attribute. */
function conventionOf(keywords: string, name: string): Convention | undefined {
  if (/\barm_aapcscc /.test(keywords) || isSoftFloatHelper(name)) return "base";
  return /\barm_aapcs_vfpcc /.test(keywords) ? "hardFloat" : undefined;
}

function takeList(text: string): [items: string[], rest: string] {
  const end = endOfBrackets(text, 0);
  return [splitList(text.slice(1, end - 1)), text.slice(end).trimStart()];
}

/** `text` follows `define` or `declare`. The function's type is what a pointer to it points to. */
export function parseHeader(text: string): Shape & { name: string; type: string } {
  const [result, named] = takeResult(text);
  const [name] = SIMPLE_TYPE.exec(named.slice(1))!;
  const [items] = takeList(named.slice(1 + name.length));
  const variadic = items.at(-1) === "...";
  const params = items.slice(0, variadic ? -1 : undefined).map(parseOperand);
  const type = `${result.type} (${[...params.map(({ type }) => type), ...(variadic ? ["..."] : [])].join(", ")})`;
  const convention = conventionOf(text.slice(0, -named.length), name);
  return { name, type, result, params, convention, ...(variadic && { fixedCount: params.length }) };
}

export function parseCall(line: string): Call | undefined {
  const start = new RegExp(`^ *((?:%${NAME} = )?)(?:\\w*tail )?call `).exec(line);
  if (!start) return undefined;
  const [result, afterResult] = takeResult(line.slice(start[0].length));
  const [declared, rest] = afterResult[0] === "(" ? takeList(afterResult) : [undefined, afterResult];
  const calleeEnd = new RegExp(`^[@%]?${NAME}(?=\\()`).exec(rest)?.[0].length ?? endOfBrackets(rest, rest.indexOf("("));
  const params = takeList(rest.slice(calleeEnd))[0].map(parseOperand);
  return {
    assignment: start[1],
    callee: rest.slice(0, calleeEnd),
    calleeType: `${result.type} (${(declared ?? params.map(({ type }) => type)).join(", ")})`,
    result,
    params,
    convention: conventionOf(line.slice(0, -afterResult.length), rest.slice(1, calleeEnd)),
    ...(declared?.at(-1) === "..." && { fixedCount: declared.length - 1 }),
  };
}

export function formatResult({ type, attributes }: Operand): string {
  return [...attributes, type].join(" ");
}

export function formatOperands(operands: Operand[]): string {
  return operands.map(({ type, attributes, value }) => [type, ...attributes, value].join(" ")).join(", ");
}

export function plain(type: string, value: string): Operand {
  return { type, attributes: [], value };
}

/** The type in `byval(...)` or `sret(...)`. */
export function pointee({ attributes }: Operand, kind: "byval" | "sret"): string | undefined {
  return attributes.find((each) => each.startsWith(kind))?.slice(kind.length + 1, -1);
}

export function isPointer(type: string): boolean {
  return type === "ptr" || type.endsWith("*");
}

export function isStructure(type: string): boolean {
  return /^(?:%|<?\{)/.test(type) && !isPointer(type);
}

export function replaceGlobals(text: string, replace: (name: string) => string): string {
  return text.replace(GLOBAL_OR_STRING, (all, name?: string) => (name === undefined ? all : replace(name)));
}

export function globalsIn(text: string): string[] {
  return [...text.matchAll(GLOBAL_OR_STRING)].flatMap(([, name]) => name ?? []);
}

/** A name as the image's symbol table has it. */
export function symbolName(name: string): string {
  return name[0] === '"' ? Buffer.from(unescape(name.slice(1, -1).replace(/^\\01/, ""))).toString() : name;
}

export function unescape(text: string): number[] {
  return [...text.matchAll(/\\([0-9A-F]{2})|\\?([^])/g)].map(([, hex, character]) =>
    hex ? parseInt(hex, 16) : character.charCodeAt(0),
  );
}

function unknown(text: string): Obstacle {
  return new Obstacle(`compiles to something that is not understood (${text.trim().slice(0, 60)})`);
}
