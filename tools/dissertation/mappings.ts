import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { formatNs } from "../output/format.js";
import { projectFile } from "../study/command.js";
import { formatPercent, markdownTable, type Row } from "../study/markdown.js";
import { inMode, mean, meanErrorPercent, modelResponses } from "./responses.js";

const MODES = { ATGA: "atga", "1 µs": "conventional:1us", "100 µs": "conventional:100us" };

/** Table 5.5's average frame errors, in percent and in the order of `MODES`. */
const PUBLISHED = [
  [0.53, 0.66, 1.95],
  [0.75, 0.62, 0.62],
  [0.58, 0.65, 0.65],
  [0.48, 0.6, 1.85],
  [0.67, 0.71, 0.71],
  [0.63, 0.72, 0.72],
  [0.59, 0.72, 0.72],
  [0.85, 0.89, 3.75],
  [1.56, 1.92, 33.1],
  [0.93, 0.47, 35.9],
  [0.28, 0.46, 11.9],
];

/** Each mapping's settings, by its name. */
export function readMappings(path: string): [name: string, settings: Record<string, string>][] {
  return Object.entries(parse(readFileSync(path, "utf8"), { schema: "failsafe" }));
}

export async function mappings(): Promise<string[]> {
  const source = projectFile("firmware/schedules/motion-jpeg.yaml");
  const all = readMappings(projectFile("firmware/schedules/motion-jpeg-mappings.yaml"));
  const rows: Row[] = [];
  for (const [index, [name, settings]] of all.entries()) {
    const run = { source, settings };
    const exact = await modelResponses(run);
    const row: Row = {
      Row: String(index + 1),
      Mapping: name,
      "MP3 frame": formatNs(mean(exact.mp3)),
      "JPEG frame": formatNs(mean(exact.jpeg)),
    };
    for (const [column, [title, mode]] of Object.entries(MODES).entries()) {
      const error = meanErrorPercent(await modelResponses(inMode(run, mode)), exact, ["mp3", "jpeg"]);
      row[title] = `${formatPercent(error)} (${PUBLISHED[index][column]}%)`;
    }
    rows.push(row);
  }
  return markdownTable(rows);
}
