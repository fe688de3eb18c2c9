/** Cores that interrupt each other at pseudo-random moments, on random platforms. */
import type { load, LoadOptions, PickOptions } from "../../glue/index.js";
import { results, start } from "./library.js";
import { Random } from "./random.js";
import { smallImage } from "./small-image.js";

/**
 * It needs its own mailbox channel in r8, a neighbour's in r9, a seed in r4, a mask in r10, a table in r11 and the number of laps in r12. It stirs
 * the table, and whenever r4 has none of the mask's bits it counts in shared memory and sends r4. The handler stirs the
 * message and the interrupted address into r7.
 */
const PROGRAM = [
  "ea000008 b 28",
  "e1a00000 nop",
  "e1a00000 nop",
  "e1a00000 nop",
  "e1a00000 nop",
  "e1a00000 nop",
  "e598d000 ldr sp, [r8]",
  "e08d71e7 add r7, sp, r7, ror #3",
  "e027700e eor r7, r7, lr",
  "e25ef004 subs pc, lr, #4",
  "e3a00001 mov r0, #1",
  "e5880008 str r0, [r8, #8]",
  "e3a06202 mov r6, #536870912",
  "e1a0500c mov r5, ip",
  "e321f01f msr CPSR_c, #31",
  "e0844384 add r4, r4, r4, lsl #7",
  "e2844035 add r4, r4, #53",
  "e02444a4 eor r4, r4, r4, lsr #9",
  "e2040e3f and r0, r4, #1008",
  "e080000b add r0, r0, r11",
  "e8900006 ldm r0, {r1, r2}",
  "e0234791 mla r3, r1, r7, r4",
  "e0822003 add r2, r2, r3",
  "e880000c stm r0, {r2, r3}",
  "e5c04009 strb r4, [r0, #9]",
  "e114000a tst r4, r10",
  "1a000004 bne 80",
  "e1060094 swp r0, r4, [r6]",
  "e0877000 add r7, r7, r0",
  "e321f09f msr CPSR_c, #159",
  "e5894000 str r4, [r9]",
  "e321f01f msr CPSR_c, #31",
  "e2555001 subs r5, r5, #1",
  "1affffec bne 3c",
  "e3a00018 mov r0, #24",
  "e3a01802 mov r1, #131072",
  "e3811026 orr r1, r1, #38",
  "ef123456 svc 0x00123456",
];
const image = smallImage({ main: PROGRAM }, 0);
const MAILBOX = 0x10000000;

/** A `splittable` one has several processors, and no cache between them. */
function randomPlatform(random: Random, splittable: boolean) {
  const count = 2 + random.below(splittable ? 3 : 2);
  const isOneProcessor = random.chance(0.25) && !splittable;
  const clock = () => random.pick(["100MHz", "100MHz", "48MHz", "33.333333MHz", "250MHz"]);
  const waits = () =>
    random.chance(0.4) ? { waitN: random.below(4), waitS: random.below(2), width: random.pick([8, 16, 32]) } : {};
  const names = Array.from({ length: count }, (_, index) => (isOneProcessor ? `cpu.${index}` : `cpu${index}`));
  const cache = { size: 256, line: 16, ways: 2, missPenalty: 7, writePenalty: 2 };
  const caches = {
    l1: { ...cache, level: 1, holds: random.pick(["data", "both"]) },
    l2: { ...cache, level: 2, holds: "data", size: 1024, scope: splittable ? "processor" : "platform" },
  };
  const isCached = random.chance(0.3);
  const platform = {
    // Cores of one processor must not end the run while the others go on.
    processors: isOneProcessor
      ? { cpu: { cores: count, clock: clock(), background: true } }
      : Object.fromEntries(names.map((name) => [name, { clock: clock() }])),
    memories: {
      ram: { base: 0, size: "64KiB", ...waits() },
      common: {
        base: 0x20000000,
        size: "4KiB",
        shared: true,
        cached: isCached && random.chance(0.5) && !splittable,
        ...waits(),
      },
    },
    bus: {
      clock: clock(),
      arbitration: random.pick(["priority", "round-robin"]),
      level: random.pick(["transaction", "transaction", "cycle"]),
    },
    devices: {
      mail: {
        type: "mailbox",
        base: MAILBOX,
        options: { channels: count },
        interrupts: Object.fromEntries(names.map((name, index) => [`irq${index}`, `${name}.irq`])),
      },
    },
    caches: isCached ? caches : {},
  };
  return {
    names,
    platform: platform as LoadOptions["platform"],
    masks: names.map(() => random.pick(splittable && !isCached ? [0x1f0, 0x7ff0, 0x1fff0] : [0x30, 0x1f0, 0x1ff0])),
    laps: splittable && !isCached ? 40_000 : 1536,
  };
}

export async function observe(seed: number, pick: PickOptions, options: LoadOptions, loader?: typeof load) {
  const { names, platform, masks, laps } = randomPlatform(new Random(seed), options.jobs !== undefined);
  const interrupts = Object.fromEntries(names.map((name) => [name, [] as number[]]));
  const { simulator, run } = await start(
    image,
    pick,
    {
      platform,
      ...options,
      onInterrupt: ({ core, cycles }) => void interrupts[core].push(cycles),
    },
    loader,
  );
  const cores = names.map((name) => simulator.core(name));
  cores.forEach((core, index) => {
    const values = {
      r4: seed + index,
      r8: MAILBOX + 32 * index,
      r9: MAILBOX + 32 * ((index + 1) % names.length),
      r10: masks[index],
      r11: 0x4000 + 0x1000 * index,
      r12: laps,
    };
    for (const [name, value] of Object.entries(values)) core.writeRegister(name as "r4", value);
  });
  const report = await run();
  const { bus, caches } = report.platform!;
  const tables = cores.map((core) => Buffer.from(core.readMemory(core.readRegister("r11"), 1024)).toString("hex"));
  const cycles = report.platform!.cores.map(({ cycles }) => cycles);
  return { report, simulated: { ...results(report), cycles, interrupts, bus, caches, tables } };
}
