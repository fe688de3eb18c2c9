/** The values of `--set` and `--vary`. The library checks the keys. */
import { InputError } from "../../glue/inspect.js";

export function parseSetting(text: string): [key: string, value: string] {
  const [, key, value] = /^\s*([^=\s][^=]*?)\s*=(.+)$/s.exec(text) ?? [];
  if (!value?.trim()) throw new InputError(`"${text}" is not KEY=VALUE, such as caches.l1d.size=16KiB`);
  return [key, value.trim()];
}

/** A comma between brackets or quotes belongs to its value. */
export function parseVariation(text: string): [key: string, values: string[]] {
  const [key, list] = parseSetting(text);
  const values = [""];
  let depth = 0;
  for (const [token] of list.matchAll(/"[^"]*"|'[^']*'|./gs)) {
    depth += Number("[{".includes(token)) - Number("]}".includes(token));
    if (token === "," && depth === 0) values.push("");
    else values[values.length - 1] += token;
  }
  if (values.some((value) => value.trim() === "")) throw new InputError(`"${text}" has an empty value`);
  return [key, values.map((value) => value.trim())];
}
