import { runStudy, type StudySettings } from "../../study/command.js";
import type { Bench } from "../platforms/parts.js";
import { platform } from "./platform.js";
import { sweepSpeedup } from "./sweep.js";
import { taskSets } from "./task-sets.js";

await runStudy({
  script: "bench:parallel",
  description: "Measures a platform, task sets and sweeps on one thread and on two, and prints Markdown.",
  page: "docs/parallel.md",
  parts: { platform, "task-sets": taskSets, sweep: sweepSpeedup },
  begin: (settings: StudySettings, folder): Bench => ({ ...settings, folder }),
});
