import { distance } from "fastest-levenshtein";
import type { FunctionSymbol } from "./functions.js";
import { canonical, isMangled, spellings, type Demangler } from "./names.js";

const MAX_SUGGESTIONS = 3;
const MAX_SHOWN_CHARACTERS = 80;

/** The names of the functions that a user who wrote `name` most likely meant. */
export function nearNames(name: string, functions: readonly FunctionSymbol[], demangle: Demangler): string[] {
  const [written, ...shorter] = spellings(name.replace(/^\*+|\*+$/g, "")).map((form) => form.toLowerCase());
  const maxEdits = Math.max(1, Math.floor(written.length / 3));

  const editsTo = (form: string): number => {
    // The right name with other parameters, in a class or as a compiler's clone.
    if (shorter.includes(form) || form.split(/::|[.[]/).includes(written)) return 0;
    const edits = distance(written, form);
    return written.length >= 3 && form.includes(written) ? Math.min(edits, maxEdits) : edits;
  };
  const forms = (alias: string): string[] => (isMangled(alias) ? spellings(demangle(alias)) : [canonical(alias)]);

  return functions
    .map((candidate) => ({
      candidate,
      edits: candidate.aliases
        .flatMap(forms)
        .reduce((least, form) => Math.min(least, editsTo(form.toLowerCase())), Infinity),
    }))
    .filter(({ edits }) => edits <= maxEdits)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, MAX_SUGGESTIONS)
    .map(({ candidate: { name } }) =>
      name.length > MAX_SHOWN_CHARACTERS ? `${name.slice(0, MAX_SHOWN_CHARACTERS)}...` : name,
    );
}
