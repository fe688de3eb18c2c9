import type { Guest } from "../machine/guest.js";
import type { Recorder } from "../profile/recorder.js";
import type { Routine } from "../profile/sites.js";

/** What one trace covers, and where it goes. */
export interface Scope {
  write(text: string): void;
  fromCycles: number;
  untilCycles: number;
  takes: ((routine: Routine) => boolean) | undefined;
}

export interface TracedCore {
  guest: Guest;
  recorder: Recorder;
}
