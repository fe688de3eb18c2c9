// The package's own entry imports a .wasm file, which only a bundler can do, so its parts are joined here.
// @ts-expect-error: this file of the package has no types.
import * as bindings from "gecko-profiler-demangle/index_bg.js";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { outline } from "../iss/elf/names.js";
import { Sections } from "../native/instrument/sections.js";
import { Section } from "../native/wasm/module.js";

const LITERAL_SUFFIXES: Record<string, string> = {
  "unsigned int": "u",
  long: "l",
  "unsigned long": "ul",
  "long long": "ll",
  "unsigned long long": "ull",
};

/** A name can refer to its own parts, and so double in length with every ten bytes. */
const MAX_NAME_CHARACTERS = 16_384;
/** Of 64 KiB. The first is the module's own, and the second bounds the work on such a name. */
const [INITIAL_PAGES, MAX_PAGES] = [17, 32];

let module: WebAssembly.Module | undefined;
/** Of the instance that the bindings use. */
let memory: WebAssembly.Memory | undefined;

/** The C++ name of a `_Z` symbol, or the symbol itself if it cannot be read. The first call loads the demangler. */
export function demangle(symbol: string): string {
  memory ??= start();
  // The demangler takes this tag of functions that return a std::string for a parameter.
  const untagged = symbol.replaceAll("B5cxx11", "");
  try {
    const name: string = bindings.demangle_any(untagged);
    // It drops the underscore of a name that it cannot read.
    const isRead = ![untagged, untagged.slice(1)].includes(name) && name.length <= MAX_NAME_CHARACTERS;
    return isRead ? inGnuStyle(name) : symbol;
  } catch {
    // It traps when a name expands beyond its memory, which it then never frees. Growing by nothing detaches the
    // bindings' view of that memory.
    memory.grow(0);
    memory = undefined;
    return symbol;
  }
}

function start(): WebAssembly.Memory {
  const { exports } = new WebAssembly.Instance((module ??= compile()), { "./index_bg.js": bindings });
  bindings.__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
  return exports.memory as WebAssembly.Memory;
}

function compile(): WebAssembly.Module {
  const path = createRequire(import.meta.url).resolve("gecko-profiler-demangle/index_bg.wasm");
  const sections = new Sections(readFileSync(path));
  const [memoryCount, hasMaximum] = [1, 1];
  sections.replace(Section.memory, Uint8Array.of(memoryCount, hasMaximum, INITIAL_PAGES, MAX_PAGES));
  return new WebAssembly.Module(sections.encode());
}

/** Users copy names from binutils and GDB, so names are written as those write them. */
function inGnuStyle(name: string): string {
  return moveMisplacedModifiers(name)
    .replace(/\b_GLOBAL__N_1\b/g, "(anonymous namespace)")
    .replace(/\(([a-z ]+)\)(-?\d+)/g, (cast, type: string, digits: string) =>
      Object.hasOwn(LITERAL_SUFFIXES, type) ? digits + LITERAL_SUFFIXES[type] : cast,
    )
    .replace(/^\{vtable\((.*)\)\}$/, "vtable for $1")
    .replace(/^\{vtt\((.*)\)\}$/, "VTT for $1")
    .replace(/^\{virtual override thunk\(\{offset\([^}]*\}, (.*)\)\}$/, "non-virtual thunk to $1")
    .replace(/^\{virtual override thunk\(\{virtual offset\([^}]*\}, (.*)\)\}$/, "virtual thunk to $1");
}

/** The demangler sometimes writes `Outer::Inner&` as `Outer&::Inner`. */
function moveMisplacedModifiers(name: string): string {
  const misplaced = /(?: const| volatile)*[&*]+(?=::)/.exec(name);
  if (!misplaced) return name;
  const rest = name.slice(misplaced.index + misplaced[0].length);
  const typeLength = outline(rest).search(/[^\w:<\0>]|(?<!\0)>|$/);
  const moved = name.slice(0, misplaced.index) + rest.slice(0, typeLength) + misplaced[0];
  return moved + moveMisplacedModifiers(rest.slice(typeLength));
}
