import { baseName, canonical, isMangled, outline, spellings, type Demangler } from "./names.js";

interface Candidate {
  readonly aliases: readonly string[];
  readonly address: number;
  readonly file?: string;
}

const ANY_TEXT = "\0";
const ANY_CHARACTER = "\x01";
const PARTS = /^(?:(?<path>(?:[a-z]:[\\/])?[^:([]+):(?!:))?(?<name>.*?)(?:@(?<address>0x[0-9a-f]+))?$/i;

export const ADDRESS = /^\s*0x[0-9a-f]+\s*$/i;

/** What a user writes to pick symbols: `[FILE:]NAME[@ADDRESS]`. It must hold no control characters. */
export class Pattern {
  readonly name: string;
  readonly file: string | undefined;
  readonly address: number | undefined;

  constructor(
    text: string,
    private readonly demangle: Demangler,
  ) {
    const { path, name, address } = PARTS.exec(text.trim())!.groups as Partial<Record<string, string>>;
    this.name = name!.trim();
    this.file = path === undefined ? undefined : baseName(path.trim());
    this.address = address === undefined ? undefined : Number(address);
  }

  /** Takes every character literally. */
  selectExact<T extends Candidate>(candidates: readonly T[]): T[] {
    const wanted = [this.name, ...withoutReturnType(this.name)].map(canonical);
    const isIdentifier = /^\w+$/.test(this.name);
    return this.narrow(candidates, (file) => file === this.file).filter(({ aliases }) =>
      aliases.some((alias) => {
        if (alias === this.name) return true;
        // An identifier appears as it is in a mangled name, so most look-ups need no demangler.
        if (!isMangled(alias) || (isIdentifier && !alias.includes(this.name))) return false;
        return spellings(this.demangle(alias)).some((spelling) => wanted.includes(spelling));
      }),
    );
  }

  selectByWildcards<T extends Candidate>(candidates: readonly T[]): T[] {
    const [nameGlob, fileGlob] = [canonical(toGlob(this.name)), toGlob(this.file ?? "")];
    if (![ANY_TEXT, ANY_CHARACTER].some((wildcard) => (nameGlob + fileGlob).includes(wildcard))) return [];
    // Letters of the mangling would match by accident, unless the pattern is itself mangled.
    const forms = (alias: string): string[] =>
      isMangled(alias) && !isMangled(this.name) ? spellings(this.demangle(alias)) : [alias];
    return this.narrow(candidates, (file) => globMatches(fileGlob, file)).filter(({ aliases }) =>
      aliases.flatMap(forms).some((form) => globMatches(nameGlob, form)),
    );
  }

  private narrow<T extends Candidate>(candidates: readonly T[], fileMatches: (file: string) => boolean): T[] {
    return candidates.filter(
      ({ address, file }) =>
        (this.address === undefined || address === this.address) &&
        (this.file === undefined || (file !== undefined && fileMatches(file))),
    );
  }
}

/** Whether a pattern would be taken for this file and name. A symbol such as `a:b` or `0x10` would not. */
export function readsAs(text: string, file: string | undefined, name: string): boolean {
  const pattern = new Pattern(text, (symbol) => symbol);
  return pattern.file === file && pattern.name === name && !ADDRESS.test(text);
}

/** Binutils print a template's return type before its name; any word may be the start of the name. */
function withoutReturnType(name: string): string[] {
  const shape = outline(name);
  const parameters = shape.lastIndexOf(">(");
  return [...shape.slice(0, Math.max(parameters, 0)).matchAll(/ /g)].map(({ index }) => name.slice(index + 1));
}

/** A `*` that follows a type inside brackets, or that names an operator, is part of a C++ name. */
function toGlob(text: string): string {
  const shape = outline(text);
  return text.replace(/[*?]/g, (character, index: number) => {
    if (character === "?") return ANY_CHARACTER;
    const isPointer = shape[index] !== "*" && /[\w>*]$/.test(text.slice(0, index).trimEnd());
    const isOperator = text.slice(0, index).trimEnd().endsWith("operator") && /^=?\s*\(/.test(text.slice(index + 1));
    return isPointer || isOperator ? character : ANY_TEXT;
  });
}

/** Not a regular expression, which takes exponential time on a pattern with many stars. */
function globMatches(glob: string, text: string): boolean {
  let globIndex = 0;
  let afterStar = -1;
  let retryAt = 0;
  for (let textIndex = 0; textIndex < text.length;) {
    if (glob[globIndex] === ANY_TEXT) [afterStar, retryAt] = [++globIndex, textIndex];
    else if (glob[globIndex] === ANY_CHARACTER || glob[globIndex] === text[textIndex]) {
      globIndex++;
      textIndex++;
    } else if (afterStar >= 0) [globIndex, textIndex] = [afterStar, ++retryAt];
    else return false;
  }
  while (glob[globIndex] === ANY_TEXT) globIndex++;
  return globIndex === glob.length;
}
