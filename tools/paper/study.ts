/** What the parts share: the settings, a folder of inputs, and the comparison with the reference. */
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { APPLICATIONS, KINDS } from "../../firmware/inputs/applications.js";
import type { PickOptions } from "../../glue/index.js";
import { projectFile, type StudySettings } from "../study/command.js";
import { OUTPUT_FILE, type Result, type Trial } from "../study/trial.js";

export type ApplicationName = keyof typeof APPLICATIONS;
export type State = "arm" | "thumb";
export type Language = keyof typeof LANGUAGES;

export const LANGUAGES = {
  c: { title: "C", file: "stages.c" },
  assemblyscript: { title: "AssemblyScript", file: "equivalents.ts" },
};

/** Pictures or frames in a small input: enough that some calls follow the sampled ones. */
const SMALL_COUNTS = { image: 4, yuv: 7, jpeg: 1 };

export interface Settings extends StudySettings {
  applications: ApplicationName[];
  languages: Language[];
}

/** A guest and its arguments. */
export type Workload = Pick<Trial, "image" | "options">;

export class Study {
  /** Runs whose output was not the reference's. */
  mismatches = 0;

  constructor(
    readonly settings: Settings,
    readonly folder: string,
  ) {}

  workload(program: string, state: State, args: string[]): Workload {
    return { image: projectFile(`firmware/images/${program}.${state}.elf`), options: { root: this.folder, args } };
  }

  /** An application at the paper's size. */
  application(name: ApplicationName, state: State, kind: keyof typeof KINDS): Workload {
    const count = this.settings.small ? SMALL_COUNTS[name] : undefined;
    const input = `${kind}.${APPLICATIONS[name].inputExtension}`;
    if (!existsSync(join(this.folder, input))) this.save(input, APPLICATIONS[name].draw({ ...KINDS[kind], count }));
    const firstFrame = name === "yuv" && count ? [String(count)] : [];
    return this.workload(name, state, [input, OUTPUT_FILE, ...firstFrame]);
  }

  /** Returns the file's path. */
  save(name: string, content: string | Uint8Array): string {
    writeFileSync(join(this.folder, name), content);
    return join(this.folder, name);
  }

  /** A table's cell that says whether each result has the output of its reference. */
  compare(...pairs: [result: Result, reference: Result][]): string {
    const different = pairs.filter(([result, reference]) => result.outputSha256 !== reference.outputSha256).length;
    this.mismatches += different;
    return different === 0 ? "same" : "DIFFERS";
  }
}

export const interpreted = (workload: Workload): Trial => ({ ...workload, pick: { native: "none" } });

export function inLockstep({ image, options }: Workload): Trial {
  return interpreted({ image, options: { ...options, sync: "lockstep" } });
}

/** As in the paper, all that is not picked is interpreted. */
export function equivalents(
  name: ApplicationName,
  language: Language,
  timing: string,
  native = APPLICATIONS[name].stages,
): PickOptions {
  return { native, impl: [projectFile(`firmware/${name}/${LANGUAGES[language].file}`)], timing: [timing] };
}

export const translated = (name: ApplicationName): PickOptions => ({
  native: APPLICATIONS[name].stages,
  timing: ["counted"],
});
