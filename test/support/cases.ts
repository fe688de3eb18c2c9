/** Runs a few hand-written instructions on one engine. */
import { describe, expect } from "vitest";
import { isMProfile } from "../../iss/architecture.js";
import { Mode } from "../../iss/registers.js";
import { machineCode } from "./encoder.js";
import { Rig } from "./rig.js";

export const CODE = 0x1000;
/** Places to jump to, at which a run ends. */
export const [ARM_STOP, THUMB_STOP] = [0x2000, 0x3000];
export const DATA = 0x20000;
export const UNMAPPED = 0x40000000;

const HALT = { arm: "e1000070", thumb: "ba80", cortex: "beff" };
const DATA_WORDS = 16;
/** Translated code leaves an unusual access to the interpreter at first, and makes it itself in later rounds. */
const ROUNDS = 5;

type RegisterValues = Partial<Record<`r${number}`, number>>;

export interface Setup extends RegisterValues {
  /** Default: System mode, without flags. The first line of code chooses the state. */
  cpsr?: number;
  spsr?: number;
  /** The words at `DATA`. */
  data?: number[];
  /** The instruction at each exception vector. By default a run ends there. */
  vectors?: Record<number, string>;
  interrupts?: ("irq" | "fiq")[];
  /** Default: until it ends. */
  budgetCycles?: number;
}

function prepare(rig: Rig, lines: string[], setup: Setup) {
  const { core } = rig;
  const { memory, registers, words } = core;
  const thumbHalt = isMProfile(core.cpu.architecture) ? HALT.cortex : HALT.thumb;
  const isThumb = (line: string) => /^\w{4}\b/.test(line);
  memory.write(0, machineCode(...Array.from({ length: 8 }, (_, index) => setup.vectors?.[4 * index] ?? HALT.arm)));
  memory.write(CODE, machineCode(...lines, isThumb(lines.at(-1)!) ? thumbHalt : HALT.arm));
  memory.write(ARM_STOP, machineCode(HALT.arm));
  memory.write(THUMB_STOP, machineCode(thumbHalt));
  memory.words.fill(0, DATA / 4 - DATA_WORDS, DATA / 4 + DATA_WORDS).set(setup.data ?? [], DATA / 4);
  for (const mode of Object.values(Mode)) rig.inMode(mode, () => (words.fill(0, 0, 15), (registers.savedStatus = 0)));
  registers.writeStatus(setup.cpsr ?? Mode.system);
  registers.savedStatus = setup.spsr ?? 0;
  registers.location = CODE + Number(isThumb(lines[0]));
  for (let number = 0; number < 15; number++) words[number] = setup[`r${number}`] ?? 0;
  for (const line of setup.interrupts ?? []) core.exceptions.setInterrupt(line, true);
  [core.cycles, core.instructions] = [0, 0];
}

function outcomeOf(rig: Rig, stop: string) {
  const { words, registers, memory, cycles, instructions } = rig.core;
  const values = () => ({
    ...Object.fromEntries(Array.from(words.subarray(0, 15), (value, number) => [`r${number}`, value >>> 0])),
    spsr: registers.savedStatus >>> 0,
  });
  return {
    stop,
    cycles,
    instructions,
    pc: (registers.location & ~1) >>> 0,
    cpsr: registers.status >>> 0,
    flags: [..."NZCV"].filter((_, index) => registers.status & (1 << (31 - index))).join(""),
    ...values(),
    ...Object.fromEntries(Object.entries(Mode).map(([name, mode]) => [name, rig.inMode(mode, values)])),
    /** By index, so that a test can name a few. */
    data: { ...Array.from(memory.words.subarray(DATA / 4, DATA / 4 + DATA_WORDS), (word) => word >>> 0) },
  };
}

export type Run = (lines: string | string[], setup?: Setup) => ReturnType<typeof outcomeOf> & { translated: boolean };

export function onEveryEngine(defineTests: (run: Run, translates: boolean) => void, cpu?: string) {
  describe.each([
    ["interpreted", "none"],
    ["translated at once", "all"],
    ["translated when hot", "auto"],
  ] as const)("%s", (_, policy) => {
    let rig: Rig;
    defineTests((lines, setup = {}) => {
      rig = new Rig({ cpu, policy, hotRuns: 1, memory: rig?.retire() });
      const [first, ...later] = Array.from({ length: ROUNDS }, () => {
        prepare(rig, [lines].flat(), setup);
        return outcomeOf(rig, rig.run(setup.budgetCycles ?? 1000));
      });
      for (const outcome of later) expect(outcome).toEqual(first);
      return { ...first, translated: rig.nativeInstructions > 0 };
    }, policy !== "none");
  });
}
