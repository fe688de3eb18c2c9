/** Returns the C++ name for a symbol that starts with `_Z`, or the symbol itself if it has none. */
export type Demangler = (symbol: string) => string;

const HIDDEN = "\0";
const TOKENS = /\boperator\s*(?:\(\)|\[\]|<=>|<<=?|>>=?|->\*?|[<>]=?|,(?=\s*\())|->|[^]/g;
/** In an outline: the last parameter list, the qualifiers of a method, and the compiler's notes on a clone. */
const SIGNATURE_END = /(\(\0*\))((?: const| volatile| &&?)*)((?: \[\0*\])*)$/;

export function isMangled(symbol: string): boolean {
  return symbol.startsWith("_Z");
}

/** A backslash separates folders unless `printable` wrote it. */
export function baseName(path: string): string {
  return path.split(/\/|\\(?!x[0-9a-f]{2}|u\{)/).at(-1)!;
}

/** `text` with the inside of all brackets, and operator names that look like brackets or commas, replaced by NULs. */
export function outline(text: string): string {
  let depth = 0;
  return text.replace(TOKENS, (token) => {
    if (token.length > 1) return HIDDEN.repeat(token.length);
    if (")>]}".includes(token) && depth > 0) depth--;
    const shown = depth === 0 ? token : HIDDEN;
    if ("(<[{".includes(token)) depth++;
    return shown;
  });
}

/** Splits a list at the commas that are not inside a C++ name. */
export function splitPatterns(text: string): string[] {
  let start = 0;
  return outline(text)
    .split(",")
    .map(({ length }) => text.slice(start, (start += length + 1) - 1).trim())
    .filter((pattern) => pattern !== "");
}

/** Removes the differences between ways to write one name, those between demanglers included. */
export function canonical(name: string): string {
  return name
    .replace(/\s+|\[abi:\w+\]/g, "")
    .replaceAll("(void)", "()")
    .replaceAll("std::basic_string<char,std::char_traits<char>,std::allocator<char>>", "std::string");
}

/** The canonical forms by which a demangled name can be picked, from the whole signature down to the bare name. */
export function spellings(demangled: string): string[] {
  const forms = [demangled];
  const shape = outline(demangled);
  const end = SIGNATURE_END.exec(shape);
  if (end) {
    // A clone keeps its note, as `dct.part.0` is not `dct` either.
    const clone = demangled.slice(demangled.length - end[3].length);
    const bare = shape.slice(0, end.index);
    const lengths = [end.index + end[1].length, bare.length, bare.replace(/<\0*>$/, "").length];
    forms.push(...lengths.map((length) => demangled.slice(0, length) + clone));
  }
  const inScope = forms.map((form) => form.replaceAll("(anonymous namespace)::", ""));
  return [...new Set([...forms, ...inScope].map(canonical))];
}
