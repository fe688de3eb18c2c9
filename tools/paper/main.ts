import { APPLICATIONS } from "../../firmware/inputs/applications.js";
import { counted } from "../output/format.js";
import { tell } from "../output/streams.js";
import { choicesOption, runStudy } from "../study/command.js";
import { accuracy } from "./accuracy.js";
import { speed } from "./speed.js";
import { LANGUAGES, type Settings, Study } from "./study.js";
import { switchCost } from "./switch-cost.js";
import { paperTables } from "./tables.js";

await runStudy({
  script: "paper",
  description: "Repeats the hybrid-ISS paper's experiments and prints Markdown. The status is 1 if an output differs.",
  page: "docs/paper.md",
  options: [
    choicesOption("--applications <list>", "which programs to run", APPLICATIONS),
    choicesOption("--languages <list>", "of the equivalents; Tables 1 to 6 use the first", LANGUAGES),
  ],
  parts: { tables: paperTables, accuracy, speed, switch: switchCost },
  begin: (settings: Settings, folder) => new Study(settings, folder),
  end({ mismatches }) {
    if (mismatches === 0) return;
    tell(`the output of ${counted(mismatches, "run")} differs from the reference`);
    process.exitCode = 1;
  },
});
