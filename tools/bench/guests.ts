/** The images that are timed. */
import { basename } from "node:path";
import { readImage } from "../../glue/image-file.js";
import { projectFile } from "../study/command.js";

export interface Guest {
  path: string;
  name: string;
  /** The name up to its first dot, which the builds of one program share. */
  program: string;
  architecture?: string;
  /** The machine of `qemu-system-arm` that runs it. Without one, `qemu-arm` does. */
  board?: string;
}

/** A Cortex-M image starts from its vector table, which only the system emulator reads. */
const QEMU_BOARDS: Record<string, string | undefined> = {
  "ARMv6-M": "mps2-an385",
  "ARMv7-M": "mps2-an385",
  "ARMv7E-M": "mps2-an386",
};

export function readGuest(path: string): Guest {
  const [name, { architecture }] = [basename(path), readImage(path).image];
  return { path, name, program: name.split(".")[0], architecture, board: QEMU_BOARDS[architecture ?? ""] };
}

export const bundledGuest = (name: string): Guest => readGuest(projectFile(`firmware/images/${name}.elf`));

/** The builds of each program. Both are in the order of their names. */
export function groupByProgram(guests: Guest[]): Guest[][] {
  const sorted = guests.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const programs = new Set(sorted.map(({ program }) => program));
  return [...programs].map((program) => sorted.filter((guest) => guest.program === program));
}

/** The first build of the first program, the second of the second, and so on round. */
export function sampleOf(guests: Guest[]): Guest[] {
  return groupByProgram(guests).map((builds, index) => builds[index % builds.length]);
}
