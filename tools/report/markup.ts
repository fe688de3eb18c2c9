import { printable } from "../../glue/inspect.js";

/** For text, and for an attribute in double quotes. */
export function escape(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
