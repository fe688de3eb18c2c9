import type { Image } from "../../iss/elf/image.js";
import { InputError } from "../../iss/errors.js";

const maxPicolibcArguments = 62;

/** The text from which the guest's start-up code makes `args` its `argv[1]` onwards. */
export function joinCommandLine(programName: string, args: readonly string[], image?: Image): string {
  return image && startsWithPicolibc(image) ? joinForPicolibc(args) : joinForNewlib(programName, args);
}

/** Its start-up code sets `argv[0]` to this very text. The symbols, which take longer to read, only confirm it. */
function startsWithPicolibc({ segments, symbols }: Image): boolean {
  const hasText = segments.some(({ bytes }) =>
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes("program-name\0"),
  );
  return hasText && (symbols.functions.length === 0 || symbols.findSymbols("sys_semihost").length > 0);
}

/** picolibc expects no program name, and splits at every space. */
function joinForPicolibc(args: readonly string[]): string {
  const unfit = args.find((arg) => !/^[^ \0]+$/.test(arg));
  if (unfit !== undefined) throw refusal(unfit, "picolibc cannot take one that is empty or holds a space");
  if (args.length > maxPicolibcArguments) {
    throw refusal(args[maxPicolibcArguments], `picolibc takes at most ${maxPicolibcArguments}`);
  }
  return args.join(" ");
}

/**
 * Joins words so that newlib's start-up code splits them back. It knows no escapes: a word that starts with a quote
 * runs to the next such quote, and any other word runs to the next space.
 */
function joinForNewlib(programName: string, args: readonly string[]): string {
  // The name of the image is not worth refusing a run for.
  const words = [quote(programName) ?? programName.replace(/["' \0]/g, "_")];
  for (const arg of args) {
    const word = quote(arg);
    if (word === undefined) {
      const cause = arg.includes("\0") ? "it holds a null character" : `it needs quoting but holds both " and '`;
      throw refusal(arg, cause);
    }
    words.push(word);
  }
  return words.join(" ");
}

function quote(word: string): string | undefined {
  if (word.includes("\0")) return undefined;
  if (/^[^"' ][^ ]*$/.test(word)) return word;
  const mark = ['"', "'"].find((candidate) => !word.includes(candidate));
  return mark && mark + word + mark;
}

function refusal(arg: string, cause: string): InputError {
  return new InputError(`cannot pass the argument ${JSON.stringify(arg)} to the guest: ${cause}`);
}
