import { formatSeconds } from "../output/format.js";
import { projectFile } from "../study/command.js";
import { formatPercent, markdownTable, type Row } from "../study/markdown.js";
import type { Study } from "./main.js";
import { firmwareResponses, inMode, meanErrorPercent, modelResponses, type Responses } from "./responses.js";
import { timeRequests } from "./timing.js";

/** Table 4.3, which is Table 1 of Razaghi's 2012 paper on timing granularity. */
const PUBLISHED: Record<string, [audio: string, jpeg: string, time: string]> = {
  "conventional:1us": ["0.73%", "7.33%", "0.61 s"],
  "conventional:10us": ["0.79%", "7.33%", "0.26 s"],
  "conventional:100us": ["1.40%", "7.33%", "0.22 s"],
  "conventional:1ms": ["9.65%", "7.35%", "0.19 s"],
  "atga:fallback=1us,accumulate=off": ["0.73%", "7.33%", "0.37 s"],
  "atga:fallback=1us,accumulate=on": ["0.74%", "7.32%", "0.30 s"],
  "atga:fallback=event,accumulate=off": ["0.73%", "7.33%", "0.33 s"],
  "atga:fallback=event,accumulate=on": ["0.74%", "7.32%", "0.23 s"],
  exact: ["", "", ""],
};

export async function cellphone(study: Study): Promise<string[]> {
  const durationMs = study.small ? 26 : 1430;
  const [image, platform, source] = ["images/cellphone.arm.elf", "cellphone/platform.yaml", "cellphone/tasks.yaml"].map(
    (path) => projectFile(`firmware/${path}`),
  );
  const args = [String(durationMs)];
  const modes = Object.keys(PUBLISHED);
  const runs = modes.map((mode) => inMode({ source, settings: { duration: `${durationMs}ms` } }, mode));
  const trial = { image, options: { root: study.folder, platform, args }, pick: {} };
  const medians = await timeRequests([...runs.map((run) => ({ runs: [run] })), { trial }], study);
  const times = medians(({ hostSeconds }) => hostSeconds).map(([seconds]) => formatSeconds(seconds));

  const reference = await firmwareResponses(image, platform, args);
  const row = (title: string, model: Responses, time: string, [audio, jpeg, theirTime]: string[]): Row => {
    const error = (...tasks: string[]): string => formatPercent(meanErrorPercent(model, reference, tasks));
    return {
      "`advance`": title,
      Audio: error("audio"),
      JPEG: error("jpeg"),
      Both: error("audio", "jpeg"),
      Control: error("control"),
      "Host time": time,
      "Their MP3": audio,
      "Their JPEG": jpeg,
      "Their time": theirTime,
    };
  };
  const rows: Row[] = [];
  for (const [index, mode] of modes.entries()) {
    rows.push(row(`\`${mode}\``, await modelResponses(runs[index]), times[index], PUBLISHED[mode]));
  }
  return markdownTable([...rows, row("The firmware on the ISS", reference, times.at(-1)!, ["0%", "0%", "1,580 s"])]);
}
