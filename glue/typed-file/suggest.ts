import { distance } from "fastest-levenshtein";

const MAX_LISTED = 16;
const MAX_QUOTED_CHARACTERS = 60;

export function quote(text: string): string {
  return `"${text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}...` : text}"`;
}

/** Ends a message about an unknown name: with the nearest known one, or else with the choices. */
export function suggest(written: string, known: readonly string[]): string {
  if (known.length === 0) return "there are none";
  const edits = known.map((name) => distance(written.toLowerCase(), name.toLowerCase()));
  const fewest = Math.min(...edits);
  if (fewest <= Math.max(1, Math.ceil(written.length / 3))) {
    return `did you mean ${known
      .filter((_, index) => edits[index] === fewest)
      .slice(0, 3)
      .join(" or ")}?`;
  }
  return `choose from ${known.slice(0, MAX_LISTED).join(", ")}${known.length > MAX_LISTED ? ", ..." : ""}`;
}
