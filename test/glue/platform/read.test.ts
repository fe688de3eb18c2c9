import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { format } from "prettier";
import { afterAll, expect, test } from "vitest";
import { parse } from "yaml";
import { readPlatform } from "../../../glue/platform/read.js";
import { platformSchema } from "../../../glue/platform/schema.js";
import { publishedSchema } from "../../../glue/typed-file/json-schema.js";
import { InputError } from "../../../iss/errors.js";

const folder = mkdtempSync(join(tmpdir(), "tandem-platform-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, contents: string | Uint8Array): string {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

async function refusalOf(...args: Parameters<typeof readPlatform>): Promise<string> {
  const error = await readPlatform(...args).catch((error: unknown) => error);
  expect(error).toBeInstanceOf(InputError);
  return (error as Error).message.replaceAll(`${folder}/`, "");
}

const BOARD = `processors:
  a: { clock: 48 MHz, cores: 2, image: a.elf, args: [010, 1.50, x], native: "dct, huff", timing: dct=profile:p.json }
  b: { background: true, native: [none] }
memories:
  ram: { base: 0x0, size: 128MiB }
  flash: { base: 0x2000_0000, size: 64K, kind: rom, waitN: 3, waitS: 1, width: 16, processor: b }
  common: { base: 0x30000000, size: 64 KiB, shared: true }
bus: { clock: 50MHz, priorities: { a: 1, a.1: 3, dma: 2 } }
devices:
  gic: { type: gic, base: 0x10040000, processor: a }
  dma: { type: dma, base: 0x10020000, interrupt: [gic.40, b.0.fiq] }
  mail: { type: mailbox, base: 0x10100000, interrupts: { irq1: b.irq }, options: { depth: 0x10 } }
caches:
  l2: { level: 2, size: 256K }
  l1d: { level: 1, holds: data, size: 24KiB, line: 64, ways: 6 }
`;

test("a file becomes plain numbers, with its defaults and with paths from its folder", async () => {
  const platform = await readPlatform(write("board.yaml", BOARD));
  expect(platform.processors).toEqual([
    {
      name: "a",
      coreNames: ["a.0", "a.1"],
      clockHz: 48e6,
      image: join(folder, "a.elf"),
      args: ["010", "1.50", "x"],
      pick: { native: ["dct", "huff"], timing: [`dct=profile:${join(folder, "p.json")}`] },
      background: false,
    },
    { name: "b", coreNames: ["b"], pick: { native: "none" }, background: true },
  ]);
  expect(platform.memories).toMatchObject([
    { baseAddress: 0, sizeBytes: 2 ** 27, readOnly: false, shared: false, cached: true },
    { baseAddress: 0x20000000, readOnly: true, waits: { nonSequential: 3, sequential: 1, busWidthBytes: 2 } },
    { sizeBytes: 65536, shared: true, cached: false },
  ]);
  expect(platform.bus.priorities).toEqual({ "a.0": 1, "a.1": 3, dma: 2 });
  expect(platform.devices.map(({ interrupts }) => interrupts)).toEqual([
    { irq0: [{ core: "a.0", line: "irq" }], irq1: [{ core: "a.1", line: "irq" }] },
    {
      irq: [
        { device: "gic", input: 40 },
        { core: "b", line: "fiq" },
      ],
    },
    { irq1: [{ core: "b", line: "irq" }] },
  ]);
  expect(platform.devices[2]).toMatchObject({ coreNames: ["a.0", "a.1", "b"], options: { depth: 16 } });
  expect(platform.caches).toMatchObject([
    { name: "l1d", sizeBytes: 24576, scope: "core" },
    { name: "l2", holds: "data", lineBytes: 64, scope: "processor" },
  ]);
});

const AS_JSON = JSON.stringify(parse(BOARD.replace("010, 1.50", '"010", "1.50"')), null, "\t");
test.each([
  ["a BOM and CRLF", `\ufeff${BOARD.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${BOARD}`, "utf16le")],
  ["JSON", AS_JSON],
  ["a merge key", BOARD.replace("ram: {", "ram: &ram {").replace("common: {", "common: { <<: *ram,")],
])("a file with %s reads like the clean one", async (_, contents) => {
  const clean = await readPlatform(write("board.yaml", BOARD));
  expect(await readPlatform(write("board.yaml", contents))).toEqual({ ...clean, checkCpu: expect.any(Function) });
});

test("realview-eb has QEMU's map, and passes the checks that it skips", async () => {
  const platform = await readPlatform("realview-eb");
  expect(
    platform.devices.map(({ baseAddress, interrupts }) => [baseAddress, ...Object.values(interrupts).flat()]),
  ).toEqual([
    [0x10040000, { core: "cpu", line: "irq" }],
    [0x10011000, { device: "gic", input: 36 }],
    [0x10012000, { device: "gic", input: 37 }],
    [0x10009000, { device: "gic", input: 44 }],
  ]);
  expect(await readPlatform({ extends: "realview-eb" })).toEqual({
    ...platform,
    checkCpu: expect.any(Function),
    name: "platform",
  });
});

test("extends merges by key, null removes, and settings come last", async () => {
  write("base/base.yaml", "extends: realview-eb\nprocessors: { cpu: { image: x.elf } }\ndevices: { timer1: null }");
  const path = write("top.yaml", "extends: base/base.yaml\nmemories: { ram: { waitN: 2 } }");
  const platform = await readPlatform(path, {
    "memories.ram.size": "1 MiB",
    "processors.cpu.cores": "2",
    "devices.uart0": "null",
    "bus.priorities.cpu.1": "4",
    "caches.l1": "{ level: 1, holds: both, size: 8K }",
  });
  expect(platform).toMatchObject({
    processors: [{ image: join(folder, "base/x.elf"), coreNames: ["cpu.0", "cpu.1"] }],
    memories: [{ sizeBytes: 2 ** 20, waits: { nonSequential: 2 } }],
    devices: [{ name: "gic" }, { name: "timer0" }],
    bus: { priorities: { "cpu.1": 4 } },
    caches: [{ sizeBytes: 8192 }],
  });
});

test.each([
  ["size: 128MiB", "sise: 128MiB", "5: memories.ram.sise: unknown key; did you mean size?"],
  [", size: 128MiB", "", "5: memories.ram.size: this key is missing"],
  ["48 MHz", "48", '2: processors.a.clock: "48" is not a frequency with a unit'],
  ["kind: rom", "kind: ROM", '6: memories.flash.kind: "ROM" is not allowed; did you mean rom?'],
  ["waitN: 3", "waitN: 256", '6: memories.flash.waitN: "256" is not a whole number from 0 to 255'],
  ["waitS: 1", "waitN: 1", "6: memories.flash.waitN: this key is given twice"],
  [
    "0x2000_0000",
    "0x1000",
    "6: memories.flash.base: 0x1000 to 0x10fff overlaps memories.ram (0x0 to 0x7ffffff) for processor b",
  ],
  ["0x2000_0000", "0x2000_0100", "6: memories.flash.base: 0x20000100 is not a multiple of 4 KiB"],
  ["0x2000_0000", "0xffff_f000", "6: memories.flash.size: 0xfffff000 to 0x10000efff goes past"],
  ["0x10020000", "0x10041ffc", "11: devices.dma.base: 0x10041ffc to"],
  ["0x30000000, size: 64 KiB", "0x30000000, size: 3100M", "4: memories: the simulator needs one 256 MiB window"],
  ["shared: true", "shared: true, processor: a", "7: memories.common.processor: shared memory belongs to every"],
  ["processor: b", "processor: c", '6: memories.flash.processor: unknown processor "c"'],
  ["cores: 2", "cores: 9", "10: devices.gic.type: a gic serves at most 8 cores, not 9"],
  ["cores: 2", "cores: 33", '2: processors.a.cores: "33" is not a whole number from 1 to 32'],
  ["type: dma", "type: sp805", '11: devices.dma.type: unknown device "sp805"'],
  ["gic.40", "gic.96", "11: devices.dma.interrupt: gic has the inputs 16 to 95, not 96"],
  ["gic.40", "a.irq", '11: devices.dma.interrupt: unknown interrupt target "a.irq"'],
  ["processor: a }", "processor: a, interrupt: gic.33 }", "10: devices.gic: its interrupt leads back to itself"],
  ["irq1:", "irq9:", "12: devices.mail.interrupts.irq9: unknown output"],
  ["dma: 2", "dmx: 2", "8: bus.priorities.dmx: unknown core or device; did you mean dma?"],
  [
    "ways: 6",
    "ways: 4",
    "15: caches.l1d.size: 24576 bytes is not 4 ways of 64 bytes times a power of two; 16384 or 32768",
  ],
  ["ways: 6", "ways: 6, replacement: plru", "15: caches.l1d.ways: plru needs a power of two"],
  ["ways: 6", "ways: 6, scope: platform", "15: caches.l1d.scope: a level 1 cache has the scope core"],
  ["24KiB", "6MiB", "15: caches.l1d.size: a level 1 cache has at most 8192 sets"],
  ["level: 2", "level: 3", "14: caches.l2.level: there is no level 1 cache for instructions of a"],
  ["level: 2", "level: 1, holds: both", "15: caches.l1d.level: l2 is already the level 1 cache for data of a"],
  ["256K", "256K, line: 32", "14: caches.l2.line: 32 is shorter than the 64 of l1d"],
  ["256K }", "256K }\n  l3: { level: 3, size: 1M, scope: core }", "15: caches.l3.scope: core is narrower"],
  ["  b: {", "\tb: {", "3: it is not valid YAML or JSON"],
  ["bus:", "extends: board.yaml\nbus:", "8: extends: board.yaml would extend itself"],
])("%s changed to %s names the line and key", async (from, to, message) => {
  expect(await refusalOf(write("board.yaml", BOARD.replace(from, to)))).toContain(`board.yaml:${message}`);
});

test.each([
  ["caches.l1d.size", "fast", ': "fast" is not a size'],
  ["caches.l1d.sizes", "1K", ": unknown key; did you mean size?"],
  ["caches.l1x.size", "1K", ": there is no caches.l1x, and a new one needs level; did you mean l1d?"],
  ["caches.l1d.ways", "4", ": caches.l1d.size: 24576 bytes is not 4 ways"],
  ["processors.c.clock", "1MHz", ': unknown processor "c"'],
  ["memories.ram.size.x", "1", ": memories.ram.size has no keys"],
  ["memories.ram.size", "1G", ": devices.dma.base"],
  ["devices.none", "null", ": it has no value, and there is no such entry to remove"],
  ["__proto__.x", "1", ": __proto__: this cannot be a key"],
])("the setting %s=%s is named in its refusal", async (key, value, message) => {
  const path = write("board.yaml", BOARD.replace("0x10040000", "0x50040000"));
  expect(await refusalOf(path, { [key]: value })).toContain(`setting ${key}${message}`);
});

const doubling = Array.from({ length: 18 }, (_, at) => `k${at + 1}: &k${at + 1} [*k${at}, *k${at}]`);
test.each([
  ["it is empty", "# nothing\n"],
  ["at most 1 MiB", "#".repeat(2 ** 20 + 1)],
  ["nested more than 32 deep", "[".repeat(500_000)],
  ["nested more than 32 deep", "a: &a [*a]"],
  ["more than 100000 values", ["k0: &k0 x", ...doubling].join("\n")],
  ["no-break space", "extends:\u00a0realview-eb\nbus: {}"],
  ["a second document", "a: 1\n---\nb: 2"],
])("a file is refused: %s", async (message, contents) => {
  expect(await refusalOf(write("bad.yaml", contents))).toContain(message);
});

test("a device comes from a TypeScript file or from a model object", async () => {
  write("own/size.ts", "export const SIZE: number = 256;");
  write(
    "own/device.ts",
    'import "node:fs";\nimport { SIZE } from "./size.js";\nexport default { sizeBytes: SIZE, build(): void {} };',
  );
  const path = write("own/board.yaml", "extends: realview-eb\ndevices: { own: { type: device.ts, base: 0x20000000 } }");
  expect((await readPlatform(path)).devices.at(-1)!.sizeBytes).toBe(256);
  write("own/device.ts", "\nexport default {{");
  expect(await refusalOf(path)).toMatch(/^own\/board.yaml:2: devices.own.type: .*device.ts:2: Expected/);
  write("own/device.ts", 'throw new Error("no\\nmore");');
  expect(await refusalOf(path)).toMatch(/device.ts failed to load: Error: no$/);
  write("own/device.ts", "export const device = {};");
  expect(await refusalOf(path)).toContain("is not a device model");

  const model = { build(): void {} };
  const { devices } = await readPlatform({ extends: "realview-eb", devices: { uart0: { type: model } } });
  expect(devices.at(-1)!.model).toBe(model);
});

test("the published schema is current (vitest -u writes it)", async () => {
  const json = JSON.stringify(publishedSchema(platformSchema, "Tandem platform"));
  await expect(await format(json, { parser: "json", printWidth: 120 })).toMatchFileSnapshot(
    "../../../docs/platform.schema.json",
  );
});
