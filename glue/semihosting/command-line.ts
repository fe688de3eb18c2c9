import { InputError } from "../../iss/errors.js";

/**
 * Joins words so that newlib's start-up code splits them back. It knows no escapes: a word that starts with a quote
 * runs to the next such quote, and any other word runs to the next space.
 */
export function joinCommandLine(programName: string, args: readonly string[]): string {
  // The name of the image is not worth refusing a run for.
  const words = [quote(programName) ?? programName.replace(/["' \0]/g, "_")];
  for (const arg of args) {
    const word = quote(arg);
    if (word === undefined) {
      const cause = arg.includes("\0") ? "it holds a null character" : `it needs quoting but holds both " and '`;
      throw new InputError(`cannot pass the argument ${JSON.stringify(arg)} to the guest: ${cause}`);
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
