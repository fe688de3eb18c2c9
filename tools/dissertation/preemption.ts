import { formatNs } from "../output/format.js";
import { projectFile } from "../study/command.js";
import { formatDeviation, markdownTable, type Row } from "../study/markdown.js";
import { inMode, modelResponses } from "./responses.js";

const MODES = ["exact", ...["1us", "10us", "100us", "1ms"].map((time) => `conventional:${time}`), "predictive", "atga"];

export async function preemption(): Promise<string[]> {
  const run = { source: projectFile("firmware/schedules/late-preemption.yaml") };
  const exact = await modelResponses(run);
  const rows: Row[] = [];
  for (const mode of MODES) {
    const { high, middle } = await modelResponses(inMode(run, mode));
    rows.push({
      "`advance`": `\`${mode}\``,
      "Response of `high`": formatNs(high[0]),
      "Error of `high`": formatDeviation(high[0], exact.high[0]),
      "Response of `middle`": formatNs(middle[0]),
      "Error of `middle`": formatDeviation(middle[0], exact.middle[0]),
    });
  }
  return markdownTable(rows);
}
