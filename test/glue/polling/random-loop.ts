/** A random platform with timers, and a program that polls something in it again and again, under interrupts. */
import type { LoadOptions } from "../../../glue/index.js";
import { Condition } from "../../../iss/conditions.js";
import { cpuNamed } from "../../../iss/cpus.js";
import { writeElf } from "../../support/elf-writer.js";
import type { Random } from "../../support/random.js";
import { ALWAYS, ARM, ifThen, randomComputation, THUMB, words } from "./code.js";

export const DATA = 0x4000;
export const DATA_BYTES = 0x100;
const [HANDLER, LEAF, MAIN, SETTINGS] = [0x100, 0x180, 0x200, 0x800];
const [TICKER, SP804, CMSDK, STUB, UART] = [0x40000000, 0x40001000, 0x40002000, 0x40003000, 0x40004000];
const SHARED = 0x20000000;
const [SYSTICK, DWT, NVIC_ENABLE] = [0xe000e010, 0xe0001000, 0xe000e100];
/** Offsets from `DATA`. */
const Variable = { ticks: 0, hash: 4, spill: 8, laps: 12, acknowledge: 16, limit: 20, cleared: 24, seen: 28 };
const CLOCKS = ["100MHz", "100MHz", "50MHz", "48MHz", "25MHz", "33.333333MHz"];

type Source = { address: number; kind: "falls" | "rises" | "bit"; bit?: number };

function randomSource(random: Random, cpu: string): Source {
  const sources: Source[] = [
    { address: DATA + Variable.ticks, kind: "rises" },
    { address: DATA + Variable.ticks, kind: "bit", bit: 1 },
    { address: SP804 + 4, kind: "falls" },
    { address: SP804 + 4, kind: "falls" },
    { address: SP804 + 0x10, kind: "bit", bit: 1 },
    { address: CMSDK + 4, kind: "falls" },
    { address: CMSDK + 0xc, kind: "bit", bit: 1 },
    { address: random.pick([STUB, UART + 0x18, SHARED, 0x50000000]), kind: "bit", bit: 0x20 },
  ];
  const own: Source[] = [
    { address: SYSTICK, kind: "bit", bit: 0x10000 },
    { address: SYSTICK, kind: "bit", bit: 0x10000 },
    { address: SYSTICK + 8, kind: "falls" },
    { address: cpu === "cortex-m0" ? SYSTICK + 8 : DWT + 4, kind: "rises" },
  ];
  return random.pick(cpu.startsWith("cortex") && random.chance(0.45) ? own : sources);
}

/** Pairs of an address and a value, which the program writes first. */
function randomSettings(random: Random, cpu: string) {
  const load = () => random.pick([random.below(3000), random.below(40000), random.below(40000), random.word()]);
  const sp804Mode = random.pick([0, 0x40, 0x40, 1]) | random.pick([0, 2, 2]) | random.pick([0, 0, 4, 8, 0x20]);
  const settings = [
    [TICKER + 8, 3000 + random.below(20000), TICKER, random.pick([9, 9, 0])],
    [SP804, load(), SP804 + 8, 0x80 | sp804Mode],
    [CMSDK + 8, load(), CMSDK, random.pick([1, 9, 9])],
  ];
  if (cpu.startsWith("cortex")) {
    const control = random.pick([1, 5, 5, 7]);
    settings.push([NVIC_ENABLE, 1, SYSTICK + 4, 2000 + random.below(15000), SYSTICK, control]);
    if (cpu !== "cortex-m0") settings.push([DWT + 4, -random.below(50000), DWT, 1]);
  }
  return settings.flat();
}

/** r2 is the value at the start, r3 the limit, r4 the polled address, r5 a count of laps and r6 `DATA`. */
function randomMain(random: Random, code: typeof ARM, cpu: string, source: Source) {
  const { architecture } = cpuNamed(cpu);
  const maybe = (probability: number, ...parts: Buffer[]) => (random.chance(probability) ? parts : []);
  const computation = () => randomComputation(random, code === THUMB, architecture);
  const main: Buffer[] = [];
  const here = () => MAIN + Buffer.concat(main).length;
  const branchTo = (condition: number, target: number) => main.push(code.branch(condition, target - here()));
  main.push(code.load(0, 7), code.load(1, 7, 4), code.store(1, 0), code.increase(7, 8), code.increase(5, -1));
  branchTo(Condition.eq + 1, MAIN);
  const again = here();
  main.push(code.load(2, 4), code.load(5, 6, Variable.limit));
  const head = here();
  if (random.chance(0.3)) main.push(code.call(LEAF - head));
  else main.push(random.chance(0.1) ? code.loadByte(0, 4, random.below(2)) : code.load(0, 4));
  main.push(
    ...maybe(0.2, random.pick([code.store, code.storeByte])(0, 6, Variable.spill), code.load(0, 6, Variable.spill)),
    ...maybe(0.15, code.load(1, 6, Variable.laps), code.increase(1, 1), code.store(1, 6, Variable.laps)),
    ...maybe(0.05, code.add(7, 7, 0)),
    // A value takes three laps to pass through these.
    ...maybe(0.3, ...[40, 36].flatMap((to) => [code.load(1, 6, to - 4), code.store(1, 6, to)]), code.store(0, 6, 32)),
  );
  if (source.kind !== "bit") main.push(source.kind === "falls" ? code.subtract(0, 2, 0) : code.subtract(0, 0, 2));
  const spareBits = random.pick([8, 16]);
  main.push(
    ...maybe(0.2, code.shiftLeft(0, spareBits), code.shiftRight(0, spareBits)),
    ...maybe(0.35, computation()),
    ...maybe(0.15, computation()),
    ...maybe(
      architecture.startsWith("ARMv7") ? 0.2 : 0,
      code.compare(0, 3),
      ifThen(random.below(14)),
      code.increase(7, 1),
    ),
  );
  const check = source.kind === "bit" ? code.test(0, 3) : code.compare(0, 3);
  if (random.chance(0.3)) {
    const timeOut = code.branch(Condition.eq, 2 * code.leave.length + check.length);
    main.push(code.increase(5, random.pick([-1, -1, -2, 3])), timeOut);
  }
  main.push(check);
  const usual = source.kind === "bit" ? Condition.eq : random.pick([Condition.cs, Condition.ge, Condition.hi]) | 1;
  branchTo(random.chance(0.8) ? usual : random.below(14), head);
  main.push(code.add(7, 7, 0), code.add(7, 7, 5));
  // This clears an interrupt bit, or restarts something.
  if (source.kind === "bit") main.push(code.load(1, 6, Variable.cleared), code.store(3, 1));
  branchTo(ALWAYS, again);
  return Buffer.concat(main);
}

function randomPlatform(random: Random, cpu: string) {
  const isCortex = cpu.startsWith("cortex");
  const clock = random.pick(CLOCKS);
  const otherClock = () => random.pick([clock, clock, random.pick(CLOCKS), "7MHz"]);
  const waits = () => (random.chance(0.3) ? { waitN: random.below(4), waitS: random.below(2) } : {});
  const cache = { level: 1, size: random.pick([64, 1024]), line: 16, ways: 2, missPenalty: 7, holds: "both" };
  return {
    processors: { cpu: { cpu, clock, ...(isCortex && { sysTickClock: random.pick(["1MHz", "7MHz"]) }) } },
    memories: { ram: { base: 0, size: "64KiB", ...waits() }, common: { base: SHARED, size: "4KiB", shared: true } },
    bus: { clock: otherClock(), level: random.chance(0.05) ? "cycle" : "transaction" },
    devices: {
      ticker: { type: "cmsdk-timer", base: TICKER, clock, interrupt: isCortex ? "cpu.0.nvic.0" : "cpu.irq" },
      sp804: { type: random.pick(["sp804", "cmsdk-dual-timer"]), base: SP804, clock: otherClock(), ...waits() },
      cmsdk: { type: "cmsdk-timer", base: CMSDK, clock: otherClock() },
      stub: { type: "stub", base: STUB },
      uart: { type: "pl011", base: UART },
    },
    caches: random.chance(0.2) ? { l1: cache } : {},
  } as LoadOptions["platform"];
}

/** It notes what registers it finds, and counts a tick. One of r7 and r7 + 1 is odd, and so clears the interrupt. */
function handler(code: typeof ARM) {
  return Buffer.concat([
    ...[code.pushR1, code.add(1, 1, 0), code.add(1, 1, 5), code.store(1, 6, Variable.seen)],
    ...[code.load(1, 6, Variable.hash), code.shiftLeft(1, 1), code.add(1, 1, 0), code.store(1, 6, Variable.hash)],
    ...[code.load(1, 6, Variable.ticks), code.increase(1, 1), code.store(1, 6, Variable.ticks)],
    ...[code.load(1, 6, Variable.acknowledge), code.store(7, 1), code.increase(7, 1), code.store(7, 1)],
    ...[code.increase(7, -1), code.popR1],
  ]);
}

export function randomLoop(random: Random) {
  const cpu = random.pick(["arm7tdmi", "arm7tdmi", "arm926", "cortex-m0", "cortex-m3", "cortex-m4"]);
  const isCortex = cpu.startsWith("cortex");
  const code = isCortex || random.chance(0.4) ? THUMB : ARM;
  const [source, settings] = [randomSource(random, cpu), randomSettings(random, cpu)];
  const entry = MAIN | Number(code === THUMB);
  const bytes = Buffer.alloc(DATA + DATA_BYTES);
  const put = (address: number, ...parts: Buffer[]) => Buffer.concat(parts).copy(bytes, address);
  if (isCortex) {
    put(0, words(DATA + DATA_BYTES, entry, ...Array<number>(15).fill(HANDLER | 1)));
    put(HANDLER, handler(THUMB), THUMB.leave);
  } else {
    // Interrupt mode gets a stack, System mode another, and interrupts are let in.
    put(0x20, words(0xe321f0d2, 0xe286d0c0, 0xe321f01f, 0xe286dc01, 0xe59f0000, 0xe12fff10, entry));
    put(0x18, ARM.branch(ALWAYS, HANDLER - 0x18));
    put(HANDLER, handler(ARM), words(0xe25ef004));
  }
  put(LEAF, code.pushR1, code.load(0, 4), code.popR1, code.leave);
  put(MAIN, randomMain(random, code, cpu, source));
  put(SETTINGS, words(...settings));
  const cleared = source.address === SP804 + 0x10 ? SP804 + 0xc : source.address === CMSDK + 0xc ? source.address : 0;
  put(
    DATA + Variable.acknowledge,
    words(TICKER + 0xc, random.pick([random.below(5000), random.value()]), cleared || DATA),
  );
  const limit =
    source.bit ?? (source.address === DATA ? 1 + random.below(3) : random.below(random.pick([3000, 30000])));
  return {
    image: writeElf({ entry: isCortex ? entry : 0x20, segments: [{ address: 0, bytes }] }),
    platform: randomPlatform(random, cpu),
    status: isCortex ? ("xpsr" as const) : ("cpsr" as const),
    registers: { r3: limit, r4: source.address, r5: settings.length / 2, r6: DATA, r7: SETTINGS },
  };
}
