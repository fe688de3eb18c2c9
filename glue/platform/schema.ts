import { z } from "zod";
import { REPLACEMENTS } from "../../kernel/hardware/cache/shape.js";
import type { DeviceModel } from "../../kernel/hardware/device-api.js";
import { fields, named, oneOrMore, quantity, whole, wholeAmong } from "../typed-file/schema.js";
import { parseAddress, parseBytes, parseClockHz } from "../units.js";
import type { CompleteSpec } from "./draft.js";
import { isDeviceModel } from "./models.js";

const MAX_PROCESSOR_CORES = 32;
const MAX_WAIT_CYCLES = 255;
const MAX_PENALTY_CYCLES = 10_000;

export const text = z.string().min(1, "it is empty");
const texts = (what: string): z.ZodType<string | string[]> => oneOrMore(text, what);
export const address = quantity(parseAddress).describe("An address, such as 0x1000_0000");
export const size = quantity(parseBytes).describe("Bytes, such as 4096, 64K or 128 MiB");
// A bare number passes the type, so that the refusal can ask for the unit.
const clock = quantity(parseClockHz).describe("With a unit, such as 48 MHz") as z.ZodType<string>;
const processor = text.describe("The only processor that has it");
const targets = texts("a target such as gic.36, cpu.irq or cpu.nvic.5");
const waits = {
  waitN: whole(0, MAX_WAIT_CYCLES).describe("Wait states of a non-sequential access"),
  waitS: whole(0, MAX_WAIT_CYCLES).describe("Wait states of a sequential access"),
  width: wholeAmong(8, 16, 32).describe("Of its data bus, in bits"),
};

export const processorSchema = fields({
  cpu: text.describe("The kind of core; default: the image's"),
  clock,
  sysTickClock: clock.describe("The reference clock of a Cortex-M's SysTick, such as 1 MHz"),
  priorityBits: whole(3, 8).describe("How many bits of a priority a Cortex-M3 or M4 has; default: 8"),
  cores: whole(1, MAX_PROCESSOR_CORES),
  image: text.describe("An ELF file; default: the one on the command line"),
  args: oneOrMore(z.union([z.string(), z.number(), z.boolean()]), "an argument"),
  native: texts("auto, none, all or a function"),
  impl: texts("a file"),
  cflags: texts("a compiler option"),
  timing: texts("[FUNCTION=]MODE"),
  background: z.boolean().describe("The run does not wait for it to exit"),
}).partial();

const memorySchema = fields({
  base: address,
  size,
  kind: z.enum(["ram", "rom"]),
  ...waits,
  shared: z.boolean().describe("One copy, on the bus, in place of one for each processor"),
  cached: z.boolean().describe("Default: true unless it is shared"),
  processor,
})
  .partial()
  .required({ base: true, size: true });

const busSchema = fields({
  clock,
  level: z.enum(["transaction", "cycle"]),
  arbitration: z.enum(["priority", "round-robin"]),
  priorities: z.record(z.string(), whole(0, 1000)).describe("By processor, core or device; a larger number wins"),
}).partial();

const deviceSchema = fields({
  type: z
    .custom<string | DeviceModel>(
      (type) => typeof type === "string" || isDeviceModel(type),
      "expected a built-in device's name, a file's path or a model with a build function",
    )
    .meta({ type: "string", description: "A built-in device, or the path of a .ts, .js or .mjs file" }),
  base: address,
  size,
  clock,
  ...waits,
  processor,
  interrupt: targets.describe("Where its first output leads, such as gic.36, cpu.irq, cpu.1.fiq or cpu.nvic.5"),
  interrupts: z.record(z.string(), targets).describe("Where each output leads"),
  options: z.record(z.string(), z.unknown()).describe("For the device's model"),
})
  .partial()
  .required({ type: true, base: true });

const cacheSchema = fields({
  level: wholeAmong(1, 2, 3),
  holds: z.enum(["instructions", "data", "both"]),
  size,
  line: size,
  ways: whole(1, 1024),
  replacement: z.enum(REPLACEMENTS),
  write: z.enum(["back", "through"]),
  missPenalty: whole(0, MAX_PENALTY_CYCLES).describe("In cycles of the core"),
  writePenalty: whole(0, MAX_PENALTY_CYCLES).describe("In cycles of the core, for each write that it passes on"),
  scope: z.enum(["core", "processor", "platform"]).describe("Who shares one instance"),
  processor,
})
  .partial()
  .required({ level: true, size: true });

export const platformSchema = fields({
  $schema: z.string(),
  format: wholeAmong(1),
  extends: text.describe("A built-in platform or a file; maps merge by key, and null removes an entry"),
  processors: named(processorSchema).nullable(),
  memories: named(memorySchema).nullable(),
  bus: busSchema.nullable(),
  devices: named(deviceSchema).nullable(),
  caches: named(cacheSchema).nullable(),
}).partial() satisfies z.ZodType<CompleteSpec>;
