/** The forms of a report. Each renderer is loaded only when it is asked for. */
import { extname } from "node:path";
import type { Saved } from "./saved.js";

type Renderer = (saved: Saved) => string;

const RENDERERS = {
  table: async () => (await import("./terminal.js")).renderText,
  csv: async () => (await import("./csv.js")).renderCsv,
  json: async () => renderJson,
  html: async () => (await import("./html.js")).renderHtml,
} satisfies Record<string, () => Promise<Renderer>>;

export type Format = keyof typeof RENDERERS;
export const FORMATS = Object.keys(RENDERERS) as Format[];

export function loadRenderer(format: Format): Promise<Renderer> {
  return RENDERERS[format]();
}

export function formatOfFile(path: string): Format {
  const extension = extname(path).toLowerCase();
  if (extension === ".csv") return "csv";
  return extension === ".html" || extension === ".htm" ? "html" : "json";
}

export function renderJson(contents: object): string {
  return `${JSON.stringify(contents, null, 2)}\n`;
}
