import { runStudy, type StudySettings } from "../study/command.js";
import { cellphone } from "./cellphone.js";
import { cost } from "./cost.js";
import { mappings } from "./mappings.js";
import { periodic } from "./periodic.js";
import { preemption } from "./preemption.js";
import { answer } from "./timing.js";

export interface Study extends StudySettings {
  folder: string;
}

await runStudy({
  script: "dissertation",
  description: "Repeats the experiments of Razaghi's dissertation on the OS model, and prints Markdown.",
  page: "docs/dissertation.md",
  parts: { periodic, cellphone, mappings, preemption, cost },
  begin: (settings: StudySettings, folder): Study => ({ ...settings, folder }),
  inThread: answer,
});
