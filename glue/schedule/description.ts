import type { OsModel } from "../../kernel/os/model.js";
import type { PickOptions } from "../api.js";
import type { Platform } from "../platform/description.js";
import type { TaskSetSpec } from "./file/spec.js";
import type { CodeSource } from "./file/user-code.js";

/** A task set once it has been read and checked. Paths have been resolved. */
export interface TaskSet extends OsModel {
  /** A file's path as given, or `task set` for an object. */
  name: string;
  policyName: string;
  /** Whether it runs functions or equivalents of the user's, which may never return. */
  hasUserCode: boolean;
  /** Another thread reads it again from these. */
  origin: { source: string | TaskSetSpec; settings: Record<string, string>; bundles: Map<string, string> };
  /** For each task whose code is in a file. */
  codeSources: (CodeSource | undefined)[];
  /** Each task and handler has its own copy of its file's variables and of the image, and messages are copied. */
  isolated: boolean;
  /** The tasks and interrupts that have code, or call the image. */
  withWork: ReadonlySet<string>;
  /** For `call`. Start-up code runs until it reaches `readyAt`. */
  image?: { path: string; args: string[]; readyAt: string; cpu?: string; pick: PickOptions };
  /** For the cycles of `call` and of the caches. With a platform, the default is the processor's. */
  clockHz: number;
  /** The task set is the software of that processor, and has its number of cores. All others have an image. */
  platform?: { description: Platform; processor: string };
}
