/** Splits what clang's front end makes of one file into types, variables and functions. */
import { NAME, parseHeader, splitList, takeType, type Convention, type Shape } from "./syntax.js";

/** A `weak` definition may give way to another, and an `inline` one defines no symbol. */
type Linkage = "external" | "weak" | "inline" | "static" | "unnamed";

interface Global {
  name: string;
  type: string;
  linkage: Linkage;
}

export interface IrVariable extends Global {
  kind: "variable";
  constant: boolean;
  threadLocal: boolean;
  initializer: string | undefined;
  alignBytes: number;
}

export interface IrFunction extends Global, Shape {
  kind: "function";
  attributes: string;
  body: string[] | undefined;
}

export type IrGlobal = IrVariable | IrFunction;

export interface IrModule {
  /** The definitions of named structures. */
  types: Map<string, string>;
  /** In the order of the source. */
  globals: Map<string, IrGlobal>;
  convention: Convention;
  pointerTo(type: string): string;
}

const TYPE = new RegExp(`^(%${NAME}) = type (.*)`);
const VARIABLE = new RegExp(`^@(${NAME}) = (.*?)\\b(global|constant|alias|ifunc) (.*)`);

function linkageOf(keywords: string): Linkage {
  if (/\binternal /.test(keywords)) return "static";
  if (/\bprivate /.test(keywords)) return "unnamed";
  if (/\bavailable_externally /.test(keywords)) return "inline";
  return /\b(?:extern_weak|weak|linkonce|common)(?:_odr)? /.test(keywords) ? "weak" : "external";
}

export function parseModule(text: string, convention: Convention = "base"): IrModule {
  const lines = text.split(/\r?\n/);
  const groups = new Map([...text.matchAll(/^attributes (#\d+) = (.*)/gm)].map(([, id, list]) => [id, list]));
  const types = new Map<string, string>();
  const globals = new Map<string, IrGlobal>();
  for (const [index, line] of lines.entries()) {
    const [type, variable] = [TYPE.exec(line), VARIABLE.exec(line)];
    if (type) types.set(type[1], type[2]);
    else if (variable) globals.set(variable[1], parseVariable(variable));
    else if (/^(?:define|declare) /.test(line)) {
      const header = parseHeader(line.slice(line.indexOf(" ") + 1));
      const attributes = groups.get(/ (#\d+)/.exec(line)?.[1] ?? "") ?? "";
      const body = line.startsWith("define") ? lines.slice(index + 1, lines.indexOf("}", index)) : undefined;
      const linkage = linkageOf(line.slice(0, line.indexOf("@")));
      globals.set(header.name, { ...header, kind: "function", linkage, attributes, body: body?.flatMap(bare) });
    }
  }
  const typed = Number(/clang version (\d+)/.exec(text)?.[1]) < 15;
  return { types, globals, convention, pointerTo: (type) => (typed ? `${type}*` : "ptr") };
}

/** An instruction without its metadata, attribute group and comment. */
function bare(line: string): string[] {
  const code = line.replace(/(?:,? ![\w.]+ !\d+)+$/, "").replace(/ #\d+$|\s+; preds = .*/, "");
  return code === "" ? [] : [code];
}

/** An alias becomes a declaration: the image has it under its own name. */
function parseVariable([, name, keywords, word, rest]: string[]): IrGlobal {
  const [definition, ...properties] = splitList(rest);
  const [type, value] = takeType(definition);
  const linkage = linkageOf(keywords);
  if (value.startsWith("(")) {
    return { ...parseHeader(`${type} @${name}${value}`), kind: "function", linkage, attributes: "", body: undefined };
  }
  return {
    kind: "variable",
    name,
    type,
    linkage,
    constant: word === "constant",
    threadLocal: keywords.includes("thread_local"),
    initializer: value || undefined,
    alignBytes: Number(properties.find((each) => each.startsWith("align "))?.slice("align ".length) ?? 8),
  };
}
