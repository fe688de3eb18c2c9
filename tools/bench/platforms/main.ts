import { runStudy, type StudySettings } from "../../study/command.js";
import { kernelAgainstSystemC } from "./kernel.js";
import { cacheSpeed, mooc, scaling, synchronisation, ticks, type Bench } from "./parts.js";

await runStudy({
  script: "bench:platforms",
  description: "Measures interrupts, caches, synchronisation and the kernel, and prints Markdown.",
  page: "docs/platform-figures.md",
  parts: { ticks, caches: cacheSpeed, kernel: kernelAgainstSystemC, synchronisation, mooc, scaling },
  begin: (settings: StudySettings, folder): Bench => ({ ...settings, folder }),
});
