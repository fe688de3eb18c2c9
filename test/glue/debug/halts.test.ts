import { describe, expect, test } from "vitest";
import { cortexImage, THUMB_EXIT } from "../../support/cortex-image.js";
import { hex, wordHex, type GdbClient } from "../../support/gdb-client.js";
import { startServer } from "../../support/gdb-server.js";
import { equivalentsOf, profileOf, runOnce, start } from "../../support/library.js";
import { EXIT, smallImage } from "../../support/small-image.js";
import { firmware, projectFile } from "../../tools/tandem.js";

const TRAP = "T05thread:1;";
const XPSR = 16;
const matrix = { platform: projectFile("firmware/matrix/platform.yaml"), args: ["naive", "8"] };

/** Two loops of 65,536 laps, with a pause between them. */
const LAPS = 0x10000;
const loops = smallImage({
  main: ["e3a05801 mov r5, #65536", "e3a06002 mov r6, #2", "e3a04801 mov r4, #65536"],
  loop: ["e2877001 add r7, r7, #1", "e7857104 str r7, [r5, r4, lsl #2]", "e7958104 ldr r8, [r5, r4, lsl #2]"],
  count: ["e2544001 subs r4, r4, #1", "1afffffa bne loop"],
  pause: ["e2566001 subs r6, r6, #1", "1afffff7 bne main+8"],
  end: EXIT,
});
const At = { loop: 0x800c, store: 0x8010, load: 0x8014, pause: 0x8020, end: 0x8028, table: 0x10000 };

async function runTo(gdb: GdbClient, address: number) {
  await gdb.ask(`Z0,${hex(address)},4`);
  expect(await gdb.ask("c")).toBe(TRAP);
  await gdb.ask(`z0,${hex(address)},4`);
  expect(await gdb.pc()).toBe(address);
}

/** Counts the stops of each thread until the program's end. */
async function countHits(gdb: GdbClient, address: number) {
  const point = `0,${hex(address)},2`;
  const hits: Record<string, number> = {};
  await gdb.ask(`Z${point}`);
  for (let reply; (reply = await gdb.ask("vCont;c")).startsWith("T");) {
    const [, thread] = /thread:(\w+)/.exec(reply)!;
    expect(await gdb.pc()).toBe(address);
    hits[thread] = (hits[thread] ?? 0) + 1;
    expect(await gdb.passOver(point, thread)).toBe(`T05thread:${thread};`);
  }
  return hits;
}

describe("in code that has been translated", () => {
  test("a breakpoint is hit, and the code is native again once it is gone", async () => {
    const { gdb, finished } = await startServer(loops);
    await runTo(gdb, At.pause);
    expect(await gdb.cycles()).toBe(3 + 10 * LAPS - 2);
    await runTo(gdb, At.load);
    expect(await gdb.register(7)).toBe(LAPS + 1);
    expect(await gdb.ask("c")).toBe("W00");
    const { instructions, nativeInstructions } = await finished;
    expect(nativeInstructions / instructions).toBeGreaterThan(0.9);
  });

  test("a patch takes effect", async () => {
    const { gdb } = await startServer(loops);
    await runTo(gdb, At.pause);
    expect(await gdb.ask(`M${hex(At.loop)},1:03`)).toBe("OK");
    await runTo(gdb, At.end);
    expect(await gdb.register(7)).toBe(4 * LAPS);
  });

  test.each([
    ["2", "watch", [At.store]],
    ["3", "rwatch", [At.load]],
    ["4", "awatch", [At.store, At.load]],
  ])("Z%s halts before each access to its byte, and no other", async (type, key, places) => {
    const { gdb, finished } = await startServer(loops);
    await runTo(gdb, At.pause);
    const address = At.table + 4 * 100 + 3;
    await gdb.ask(`Z${type},${hex(address)},1`);
    for (const place of places) {
      expect(await gdb.ask("c")).toBe(`T05${key}:${hex(address)};thread:1;`);
      expect([await gdb.pc(), await gdb.register(4)]).toEqual([place, 100]);
      expect(await gdb.word(address - 3)).toBe((place === At.store ? 1 : 2) * LAPS - 99);
    }
    expect(await gdb.ask("c")).toBe("W00");
    const { instructions, nativeInstructions } = await finished;
    if (key === "watch") expect(nativeInstructions / instructions).toBeGreaterThan(0.9);
  });
});

test.each([
  ["abi.thumb", {}, {}],
  ["rtos.m3", { platform: "mps2-an385" }, {}],
  ["rtos.arm", { platform: "realview-eb" }, { native: ["*"] }],
])("a breakpoint in %s is hit as often as the profile says", async (name, load, pick) => {
  const { code } = await profileOf(firmware(name), load, "auto");
  const candidates = code.filter(({ runs }) => runs > 10 && runs < 60);
  for (const { address, runs } of [candidates[0], candidates.at(-1)!]) {
    const { gdb } = await startServer(firmware(name), { load, pick });
    expect(await countHits(gdb, address), hex(address)).toEqual({ 1: runs });
  }
});

test("a polling loop with a breakpoint is not skipped", async () => {
  const image = smallImage({ main: ["e3a04901 mov r4, #16384", "e2544001 subs r4, r4, #1", "1afffffd bne", ...EXIT] });
  const { gdb } = await startServer(image);
  await gdb.ask("Z0,8004,4");
  for (let lap = 0; lap < 700; lap++) await gdb.ask("c");
  expect(await gdb.register(4)).toBe(16384 - 699);
});

describe("an IT block", () => {
  const image = cortexImage({
    main: ["2000 movs r0, #0", "bf06 itte eq", "2101 moveq r1, #1", "2202 moveq r2, #2", "2303 movne r3, #3"],
    end: THUMB_EXIT,
  });
  const itStateOf = (xpsr: number) => ((xpsr >> 25) & 3) | ((xpsr >> 8) & 0xfc);

  test("is stepped one instruction at a time, with its state in xPSR", async () => {
    const { gdb, finished } = await startServer(image);
    const seen = [];
    for (let step = 0; step < 5; step++) {
      expect(await gdb.ask("s")).toBe(TRAP);
      seen.push([(await gdb.pc()) - 0x8000, itStateOf(await gdb.register(XPSR))]);
      expect(await gdb.ask(`G${await gdb.ask("g")}`)).toBe("OK");
    }
    // prettier-ignore
    expect(seen).toEqual([[2, 0], [4, 0x06], [6, 0x0c], [8, 0x18], [10, 0]]);
    expect([await gdb.register(1), await gdb.register(2), await gdb.register(3)]).toEqual([1, 2, 0]);
    await gdb.ask("c");
    expect((await finished).cycles).toBe((await runOnce(image)).cycles);
  });

  test("takes a breakpoint on an instruction whose condition fails", async () => {
    const { gdb } = await startServer(image, { pick: { native: "all" } });
    await runTo(gdb, 0x8008);
    await runTo(gdb, 0x800a);
    expect(await gdb.register(3)).toBe(0);
  });
});

test("a watchpoint sees block transfers and bit-band aliases, but no instruction whose condition fails", async () => {
  const image = cortexImage({
    main: ["2000 movs r0, #0", "bf18 it ne", "6020 strne r0, [r4]", "c507 stm r5!, {r0-r2}", "6030 str r0, [r6]"],
    end: THUMB_EXIT,
  });
  const { gdb } = await startServer(image, { load: { ram: [0x20000000] }, pick: { native: "all" } });
  for (const [number, value] of [0x20000008, 0x20000000, 0x22000000 + 32 * 9].entries())
    await gdb.ask(`P${4 + number}=${wordHex(value)}`);
  await gdb.ask("Z2,20000008,4");
  expect([await gdb.ask("c"), await gdb.pc()]).toEqual(["T05watch:20000008;thread:1;", 0x8006]);
  expect([await gdb.ask("c"), await gdb.pc()]).toEqual(["T05watch:20000009;thread:1;", 0x8008]);
});

test("a step takes both halves of Thumb's BL, and a whole equivalent", async () => {
  const image = firmware("calls.thumb");
  const pick = { impl: equivalentsOf("calls"), timing: ["fixed:1000"] };
  const { simulator } = await start(image);
  const [{ name }] = await simulator.pick(pick);
  const { gdb } = await startServer(image, { pick });
  await runTo(gdb, simulator.addressOf(name) & ~1);
  const [cycles, returnAddress] = [await gdb.cycles(), (await gdb.register(14)) & ~1];
  await gdb.ask("s");
  expect([await gdb.pc(), await gdb.cycles()]).toEqual([returnAddress, cycles + 1000]);
  await runTo(gdb, returnAddress - 4);
  await gdb.ask("s");
  expect(await gdb.pc()).toBe(simulator.addressOf(name) & ~1);
});

test("a BKPT halts first, and then does what it does without a debugger", async () => {
  const image = cortexImage({ main: ["2000 movs r0, #0", "be01 bkpt 1"] });
  const { gdb, finished } = await startServer(image);
  expect([await gdb.ask("c"), await gdb.pc()]).toEqual([TRAP, 0x8002]);
  await gdb.ask("D");
  expect((await finished).fault).toEqual((await runOnce(image)).fault);
});

describe("with several cores", () => {
  test("each is a thread with its own registers", async () => {
    const { gdb } = await startServer(firmware("matrix.arm"), { load: matrix });
    expect(await gdb.ask("qfThreadInfo")).toBe("m1,2");
    expect(Buffer.from(await gdb.ask("qThreadExtraInfo,2"), "hex").toString()).toBe("cpu.1, arm7tdmi");
    expect([await gdb.ask("T2"), await gdb.ask("T3"), await gdb.ask("Hg3")]).toEqual(["OK", "E03", "E03"]);
    await gdb.ask("Hg2");
    await gdb.ask(`P7=${wordHex(7)}`);
    await gdb.ask("Hg1");
    expect(await gdb.register(7)).toBe(0);
    expect(await gdb.monitor("cycles")).toBe(
      "0 cycles\ncpu.0: 0 cycles, 0 instructions\ncpu.1: 0 cycles, 0 instructions\n",
    );
  });

  test("no hit is lost while another core steps over the same breakpoint", async () => {
    const image = smallImage({
      main: ["e3a04014 mov r4, #20", "e3a05202 mov r5, #0x20000000"],
      loop: ["e5950000 ldr r0, [r5]", "e2544001 subs r4, r4, #1", "1afffffc bne loop", ...EXIT],
    });
    const platform = {
      processors: { a: {}, b: {} },
      memories: { ram: { base: 0, size: "64KiB" }, common: { base: 0x20000000, size: "4KiB", shared: true } },
    };
    const { gdb } = await startServer(image, { load: { platform } });
    expect(await countHits(gdb, 0x8008)).toEqual({ 1: 20, 2: 20 });
  });

  test("breakpoints are about one image", async () => {
    const load = { platform: projectFile("firmware/pipeline/platform.yaml") };
    const { simulator } = await start(firmware("pipeline-front.arm"), {}, load);
    const main = simulator.core("back").addressOf("main");
    const { gdb } = await startServer(firmware("pipeline-front.arm"), { load });
    expect(await gdb.monitor("focus side")).toBe('there is no core "side"; choose from front, back\n');
    expect(await gdb.monitor("focus back")).toContain("pipeline-back.arm.elf");
    expect(await countHits(gdb, main)).toEqual({ 2: 1 });
  });
});
