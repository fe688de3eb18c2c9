/** Small Cortex-M programs with a vector table. They note what they see in a log, to which r5 points. */
import { expect } from "vitest";
import type { LoadOptions, PickOptions } from "../../../glue/index.js";
import { writeElf, type ElfSpec } from "../../support/elf-writer.js";
import { machineCode } from "../../support/encoder.js";
import { results, start } from "../../support/library.js";

export const [LOG, DATA, PROCESS_STACK, STACK] = [0x20000000, 0x20001000, 0x20002000, 0x20004000];
export const ENGINES = ["none", "auto", "all"] as const;

// prettier-ignore
export const Scs = {
  stimulus: 0xe0000000, ter: 0xe0000e00, dwtCtrl: 0xe0001000, cyccnt: 0xe0001004, csr: 0xe000e010, rvr: 0xe000e014,
  cvr: 0xe000e018, iser: 0xe000e100, ispr: 0xe000e200, icpr: 0xe000e280, ipr: 0xe000e400, cpuid: 0xe000ed00,
  icsr: 0xe000ed04, vtor: 0xe000ed08, aircr: 0xe000ed0c, scr: 0xe000ed10, ccr: 0xe000ed14, shpr3: 0xe000ed20,
  shcsr: 0xe000ed24, cfsr: 0xe000ed28, hfsr: 0xe000ed2c, bfar: 0xe000ed38, cpacr: 0xe000ed88, mpuType: 0xe000ed90,
  demcr: 0xe000edfc, stir: 0xe000ef00, fpccr: 0xe000ef34,
};

/** A function's place in the table, and in memory. */
// prettier-ignore
const NUMBERS = {
  reset: 1, nmi: 2, hardFault: 3, memManage: 4, busFault: 5, usageFault: 6, work: 7, svCall: 11, pendSv: 14, sysTick: 15,
  irq0: 16, irq1: 17, irq2: 18,
};
type Name = keyof typeof NUMBERS;

/** Each line starts with one or two halfwords. `reset` is followed by an exit, and the others by `bx lr`. */
export type Program = Partial<Record<Name, string[]>>;

export const addressOf = (name: Name) => 0x400 * NUMBERS[name];

/** Works on every core. It changes the flags. */
export function constant(register: number, value: number) {
  const line = (halfword: number) => halfword.toString(16).padStart(4, "0");
  const withByte = (opcode: number, shift: number) => line(opcode | (register << 8) | ((value >>> shift) & 0xff));
  return [
    withByte(0x2000, 24),
    ...[16, 8, 0].flatMap((shift) => [line(0x0200 | (9 * register)), withByte(0x3000, shift)]),
  ];
}

/** These use r0 and r1. */
export const write = (address: number, value: number) => [
  ...constant(0, address),
  ...constant(1, value),
  "6001 str r1, [r0]",
];
export const LOG_R0 = "c501 stmia r5!, {r0}";
export const logWord = (address: number) => [...constant(0, address), "6800 ldr r0, [r0]", LOG_R0];
export const logValue = (value: number) => [...constant(0, value), LOG_R0];
export const LOG_EXCEPTION = ["f3ef 8005 mrs r0, ipsr", LOG_R0];
export const EXIT = [...constant(1, 0x20026), "2018 movs r0, #0x18", "beab bkpt 0xab"];
export const CALL_WORK = [...constant(3, addressOf("work") + 1), "4798 blx r3"];
export const USE_PROCESS_STACK = [
  ...constant(0, PROCESS_STACK),
  "f380 8809 msr psp, r0",
  "2002 movs r0, #2",
  "f380 8814 msr control, r0",
];
export const startSysTick = (periodCycles: number) => [...write(Scs.rvr, periodCycles - 1), ...write(Scs.csr, 7)];

export function elfOf(program: Program, base = 0): ElfSpec {
  const table = new Uint32Array(32).fill(STACK, 0, 1);
  const functions = (Object.keys(program) as Name[]).map((name) => {
    const lines =
      name === "reset" ? [...constant(5, LOG), ...program.reset!, ...EXIT] : [...program[name]!, "4770 bx lr"];
    const address = base + addressOf(name);
    table[NUMBERS[name]] = address + 1;
    const bytes = machineCode(...lines.flatMap((line) => /^\w{4}( [\da-f]{4}\b)?/.exec(line)![0].split(" ")));
    return { name, address, bytes, writable: false };
  });
  return {
    entry: table[1],
    segments: [{ address: base, bytes: new Uint8Array(table.buffer), writable: false }, ...functions],
    symbols: functions.map(({ name, address, bytes }) => ({ name, address: address + 1, sizeBytes: bytes.length })),
  };
}

export async function boot(program: Program | ElfSpec, pick: PickOptions = {}, options: LoadOptions = {}) {
  const warnings: string[] = [];
  const image = writeElf("segments" in program ? program : elfOf(program));
  const { simulator, run } = await start(image, pick, {
    cpu: "cortex-m4",
    onWarning: (line) => warnings.push(line),
    ...options,
  });
  const wordsAt = (address: number, count: number) => [
    ...new Uint32Array(simulator.readMemory(address, 4 * count).buffer),
  ];
  const log = () => wordsAt(LOG, Math.max(0, simulator.readRegister("r5") - LOG) / 4);
  let cycles = 0;
  /** One instruction, or one entry or return. Gives the cycles that it took. */
  const step = async () => -cycles + (cycles = (await run({ maxCycles: cycles + 1 })).cycles);
  const stepTo = async (address: number) => {
    for (let steps = 0; simulator.readRegister("pc") !== address; steps++) {
      expect(steps).toBeLessThan(1000);
      await step();
    }
  };
  const finish = async (maxCycles = 1e6) => ({ ...results(await run({ maxCycles })), log: log(), warnings });
  return { simulator, run, step, stepTo, finish, wordsAt };
}

/** Runs it interpreted in lockstep, and on the other engines in the exact mode. All must agree. */
export async function outcomeOf(program: Program | ElfSpec, options: LoadOptions = {}) {
  const reference = await (await boot(program, { native: "none" }, { ...options, sync: "lockstep" })).finish();
  for (const native of ENGINES.slice(1))
    expect(await (await boot(program, { native }, options)).finish()).toEqual(reference);
  return reference;
}

/** For a program that must reach its end. */
export async function logOf(program: Program | ElfSpec, options: LoadOptions = {}) {
  const { log, ...outcome } = await outcomeOf(program, options);
  expect(outcome).toMatchObject({ fault: undefined, exitCode: 0 });
  return log;
}
