/** A C++ name can be wider than a screen, and would push a row's figures out of sight. */
import { type Block, text } from "./blocks.js";

const maxNameLength = 36;

/** By full name. The short names are as distinct as the full ones. */
export function shortenNames(names: Iterable<string>): Map<string, string> {
  const short = new Map<string, string>();
  const uses = new Map<string, number>();
  for (const name of new Set(names)) {
    const characters = [...name];
    const start = `${characters.slice(0, maxNameLength - 1).join("")}…`;
    const isLong = characters.length > maxNameLength;
    if (isLong) uses.set(start, (uses.get(start) ?? 0) + 1);
    short.set(name, isLong ? `${start}${uses.get(start) === 1 ? "" : uses.get(start)}` : name);
  }
  return short;
}

export function explainNames(shortNames: Iterable<[name: string, short: string]>): Block[] {
  return [...shortNames].filter(([name, short]) => short !== name).map(([name, short]) => text(`${short} is ${name}`));
}
