/** The forms of a report. Each renderer is loaded only when it is asked for. */
import { basename } from "node:path";
import { InputError } from "../../glue/inspect.js";
import { profilesIn, type Saved } from "./saved.js";

type Renderer = (saved: Saved) => string;

const RENDERERS = {
  table: async () => (await import("./terminal.js")).renderText,
  csv: async () => (await import("./csv.js")).renderCsv,
  json: async () => renderJson,
  html: async () => (await import("./html.js")).renderHtml,
  speedscope: () => loadExporter("speedscope"),
  callgrind: () => loadExporter("callgrind"),
} satisfies Record<string, () => Promise<Renderer>>;

export type Format = keyof typeof RENDERERS;
export const FORMATS = Object.keys(RENDERERS) as Format[];

const PROFILE_FORMATS = ["speedscope", "callgrind"] as const;
type ProfileFormat = (typeof PROFILE_FORMATS)[number];

/** The first that matches counts. */
const FILE_NAMES: [Format, RegExp][] = [
  ["csv", /.\.csv$/i],
  ["html", /.\.html?$/i],
  ["speedscope", /(^|\.)speedscope\.json$/i],
  ["callgrind", /^callgrind\.out|\.callgrind$/i],
];

export function isProfileFormat(format: Format): format is ProfileFormat {
  return PROFILE_FORMATS.some((each) => each === format);
}

/** `subject` is the option that asks for the format. */
export function requireFit(format: Format, profileCount: number, subject: string): void {
  if (!isProfileFormat(format) || profileCount === 1) return;
  const cause = profileCount === 0 ? "which only `tandem profile` makes" : `and these reports have ${profileCount}`;
  throw new InputError(`${subject}: a ${format} file holds one profile, ${cause}`);
}

async function loadExporter(format: ProfileFormat): Promise<Renderer> {
  const { exportProfile } = await import("../../glue/profile/export/index.js");
  return (saved) => exportProfile(profilesIn(saved)[0], format);
}

export function loadRenderer(format: Format): Promise<Renderer> {
  return RENDERERS[format]();
}

export function formatOfFile(path: string): Format {
  return FILE_NAMES.find(([, pattern]) => pattern.test(basename(path)))?.[0] ?? "json";
}

export function renderJson(contents: object): string {
  return `${JSON.stringify(contents, null, 2)}\n`;
}
