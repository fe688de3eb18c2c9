import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { serveGdb } from "../../../dist/index.js";
import { cortexImage, THUMB_EXIT } from "../../support/cortex-image.js";
import { framed, GdbClient, hex, wordHex } from "../../support/gdb-client.js";
import { startServer } from "../../support/gdb-server.js";
import { results, runOnce, start } from "../../support/library.js";
import { EXIT, smallImage } from "../../support/small-image.js";
import { firmware, Workplace } from "../../tools/tandem.js";

const hello = firmware("hello.arm");
const endless = smallImage({ main: ["e2800001 add r0, r0, #1", "e0211000 eor r1, r1, r0", "eafffffc b main"] });
const CPSR = 16;

describe("registers", () => {
  const masks = "msp psp primask basepri faultmask control";
  const doubles = Array.from({ length: 16 }, (_, number) => `d${number}`).join(" ");

  test.each([
    ["arm7tdmi", "hello.arm", "armv4t", "cpsr spsr"],
    ["arm926", "hello.arm", "armv5te", "cpsr spsr"],
    ["cortex-m0", "hello.m0", "armv6-m", "xpsr msp psp primask control"],
    ["cortex-m0plus", "hello.m0", "armv6-m", "xpsr msp psp primask control"],
    ["cortex-m3", "hello.m0", "arm", `xpsr ${masks}`],
    ["cortex-m4", "hello.m0", "armv7e-m", `xpsr ${masks} ${doubles} fpscr`],
  ])("%s describes what it sends", async (cpu, image, architecture, others) => {
    const { gdb } = await startServer(firmware(image), { load: { cpu } });
    let [description, reply] = ["", "m"];
    while (reply[0] === "m") {
      reply = await gdb.ask(`qXfer:features:read:target.xml:${hex(description.length)},100`);
      description += reply.slice(1);
    }
    expect(description).toContain(`<architecture>${architecture}<`);
    const registers = [...description.matchAll(/<reg name="(\w+)" bitsize="(\d+)"/g)];
    expect(registers.map(([, name]) => name).join(" ")).toBe(
      `r0 r1 r2 r3 r4 r5 r6 r7 r8 r9 r10 r11 r12 sp lr pc ${others}`,
    );
    expect(4 * (await gdb.ask("g")).length).toBe(registers.reduce((sum, [, , bits]) => sum + Number(bits), 0));
  });

  test("a double is two singles", async () => {
    const image = cortexImage({ main: ["ee10 vmov r0, s1", "0a90 (second half)", ...THUMB_EXIT] });
    const { gdb } = await startServer(image, { load: { cpu: "cortex-m4" } });
    await gdb.ask(`P17=${wordHex(1)}${wordHex(2)}`);
    await gdb.ask("s");
    expect(await gdb.register(0)).toBe(2);
  });

  test("PC can be sent to Thumb code before the Thumb bit is set", async () => {
    const { gdb, warnings } = await startServer(hello);
    await gdb.ask(`Pf=${wordHex(0x8042)}`);
    await gdb.ask(`P10=${wordHex((await gdb.register(CPSR)) | 0x20)}`);
    expect(await gdb.pc()).toBe(0x8042);
    expect(await gdb.ask(`P10=${wordHex(0)}`)).toBe("E16");
    expect(warnings).toEqual(["refused for GDB: cpsr names no processor mode"]);
  });
});

describe("memory", () => {
  test("takes escaped binary data, and ends where RAM does", async () => {
    const { gdb } = await startServer(hello);
    expect(await gdb.ask("Xffffffc,4:}\x03}\x04}]\xff")).toBe("OK");
    expect(await gdb.ask("mffffffc,8")).toBe("23247dff");
    expect([await gdb.ask("m10000000,4"), await gdb.ask("Mffffffe,4:00000000")]).toEqual(["E0e", "E0e"]);
    expect(await gdb.ask("mffffffc,4")).toBe("23247dff");
    expect(await gdb.ask("m70100000,4")).toBe("E0e");
  });

  test("shows devices without changing them", async () => {
    const load = { platform: "mps2-an385", args: ["flag", "1"] };
    const { gdb } = await startServer(firmware("poll.m3"), { load });
    await gdb.ask(`Me000e014,4:${wordHex(5)}`);
    await gdb.ask(`Me000e010,4:${wordHex(5)}`);
    await gdb.ask(`M40001004,8:${wordHex(1000)}${wordHex(1000)}`);
    await gdb.ask(`M40001000,4:${wordHex(1)}`);
    for (let step = 0; step < 10; step++) await gdb.ask("s");
    // The program's read would clear COUNTFLAG.
    expect([await gdb.word(0xe000e010), await gdb.word(0xe000e010)]).toEqual([0x10005, 0x10005]);
    expect(await gdb.word(0x40001004)).toBe(1000 - (await gdb.cycles()));
    // This read would take a character from the UART.
    expect(await gdb.ask("m40004000,4")).toBe("E0e");
  });
});

test("a sleeping core shows its timer as it is now, and wakes when PC is written", async () => {
  const image = cortexImage({ main: ["bf30 wfi", "e7fd b main"], count: ["3001 adds r0, #1", "e7fd b count"] });
  const platform = {
    processors: { a: { cpu: "cortex-m3" }, b: { cpu: "cortex-m3" } },
    memories: { ram: { base: 0, size: "1MiB" } },
  };
  const { gdb } = await startServer(image, { load: { platform } });
  await gdb.ask(`Me000e014,4:${wordHex(1000)}`);
  await gdb.ask(`Me000e010,4:${wordHex(5)}`);
  await gdb.ask("Hg2");
  await gdb.ask(`Pf=${wordHex(0x8004)}`);
  for (let step = 0; step < 10; step++) await gdb.ask("vCont;s:2");
  expect(Buffer.from(await gdb.ask("qThreadExtraInfo,1"), "hex").toString()).toBe("a, cortex-m3, asleep");
  await gdb.ask("Hg1");
  expect(await gdb.word(0xe000e018)).toBe(1001 - (await gdb.cycles()));
  await gdb.ask(`Pf=${wordHex(0x8004)}`);
  expect([await gdb.ask("vCont;s:1"), await gdb.register(0)]).toEqual(["T05thread:1;", 1]);
});

describe("a reset", () => {
  test("starts again with the breakpoints, and without patches", async () => {
    const { gdb, finished } = await startServer(endless, { run: { maxCycles: 1000 } });
    await gdb.ask("Z0,8008,4");
    for (let round = 0; round < 2; round++) {
      expect([await gdb.ask("c"), await gdb.register(0), await gdb.cycles()]).toEqual(["T05thread:1;", 1, 2]);
      await gdb.ask(`M8000,c:07${await gdb.ask("m8001,b")}`);
      await gdb.ask("c");
      expect(await gdb.register(0)).toBe(8);
      expect(await gdb.monitor("reset")).toMatch(/^reset/);
    }
    await gdb.ask("D");
    expect(results(await finished)).toEqual(results(await (await start(endless)).run({ maxCycles: 1000 })));
  });

  test("keeps what has been loaded", async () => {
    const { gdb } = await startServer(endless);
    await gdb.ask(`M9000,14:${["e3a0702a", ...EXIT].map((line) => wordHex(parseInt(line, 16))).join("")}`);
    await gdb.ask(`Pf=${wordHex(0x9000)}`);
    await gdb.ask("s");
    await gdb.monitor("reset halt");
    expect([await gdb.pc(), await gdb.register(7)]).toEqual([0x9000, 0]);
    expect(await gdb.ask("c")).toBe("W00");
  });

  test("is refused while a trace is written", async () => {
    const { gdb } = await startServer(hello, { load: { traces: [{ format: "instructions", write() {} }] } });
    expect(await gdb.monitor("reset")).toBe("a run that is traced cannot be reset\n");
  });
});

describe("the end", () => {
  test("Ctrl-C halts an endless loop, and kill ends it", async () => {
    const { gdb, finished } = await startServer(endless);
    gdb.write(framed("c"));
    await once(gdb.socket, "data");
    gdb.write("\x03");
    expect(await gdb.reply()).toBe("T02thread:1;");
    const cycles = await gdb.cycles();
    expect(await gdb.register(0)).toBe(Math.ceil(cycles / 5));
    gdb.write(`${framed("c")}\x03`);
    expect(await gdb.reply()).toBe("T02thread:1;");
    expect(await gdb.ask("vKill;a410")).toBe("OK");
    expect(await finished).toMatchObject({ outcome: "interrupted", exitCode: 130, cycles });
  });

  test("a fault can be looked at, and reset", async () => {
    const image = smallImage({ main: ["e3a00205 mov r0, #0x50000000", "e5901000 ldr r1, [r0]"] });
    const { gdb, finished } = await startServer(image);
    expect([await gdb.ask("c"), await gdb.pc()]).toEqual(["T0bthread:1;", 0x8004]);
    expect(gdb.console).toMatch(/^tandem: read from 0x50000000, where there is no memory; if/);
    await gdb.monitor("reset");
    expect([await gdb.ask("s"), await gdb.ask("s"), await gdb.ask("c")]).toEqual([
      "T05thread:1;",
      "T0bthread:1;",
      "X0b",
    ]);
    expect(results(await finished)).toEqual(results(await runOnce(image)));
  });

  test("a limit halts the guest", async () => {
    const { gdb, finished } = await startServer(endless, { run: { maxCycles: 5000 } });
    expect([await gdb.ask("c"), await gdb.cycles(), await gdb.ask("c")]).toEqual(["T18thread:1;", 5000, "X18"]);
    expect(await finished).toMatchObject({ outcome: "cycle-limit", exitCode: 124 });
  });

  test("a client that goes away leaves the guest halted for the next, without its breakpoints", async () => {
    const { gdb, port, finished } = await startServer(hello);
    await gdb.ask("s");
    await gdb.ask(`Z0,${hex((await gdb.pc()) + 4)},4`);
    expect(await (await GdbClient.connect(port)).ask("?")).toBe("closed");
    await once(gdb.socket.end(), "close");
    const browser = await GdbClient.connect(port);
    browser.write(`POST / HTTP/1.1\r\n\r\n${framed("k")}`);
    expect(await browser.reply()).toBe("closed");
    const next = await GdbClient.connect(port);
    expect([await next.pc(), await next.ask("c")]).toEqual([0x8004, "W00"]);
    expect(results(await finished)).toEqual(results(await runOnce(hello)));
  });
});

test("packets are acknowledged, and sent again on request", async () => {
  const { gdb } = await startServer(hello);
  gdb.write("$qC#00");
  expect([await gdb.ask("qC"), gdb.acknowledgements]).toEqual(["QC1", "-+"]);
  gdb.write("-");
  expect(await gdb.reply()).toBe("QC1");
  await gdb.ask("QStartNoAckMode");
  expect([await gdb.ask("vMustReplyEmpty"), gdb.acknowledgements]).toEqual(["", ""]);
});

test("a bad or taken port is refused", async () => {
  const { port } = await startServer(hello);
  await expect(serveGdb(hello, { port })).rejects.toThrow(`cannot listen on port ${port}: it is in use`);
  await expect(serveGdb(hello, { port: 65536 })).rejects.toThrow("the port must be a whole number from 0 to 65535");
});

describe("the command", () => {
  async function listen(place: Workplace, args: string[]) {
    const started = place.start(["run", ...args, "--gdb", "0"]);
    while (!/127\.0\.0\.1:\d+\n/.test(started.output.stderr)) await once(started.child.stderr, "data");
    return { ...started, gdb: await GdbClient.connect(Number(/:(\d+)\n/.exec(started.output.stderr)![1])) };
  }

  test("prints its port, and reports as a plain run does", async () => {
    const place = new Workplace();
    const { gdb, child, ended } = await listen(place, [hello, "--report", "run.json"]);
    child.stdin.end();
    expect(await gdb.ask("c")).toBe("W00");
    const { output, cycles } = await runOnce(hello);
    expect(await ended).toMatchObject({ status: 0, stdout: output });
    expect(place.json("run.json").cycles).toBe(cycles);
  });

  test("ends at its own Ctrl-C", async () => {
    const { gdb, child, ended } = await listen(new Workplace(), [hello]);
    await gdb.ask("s");
    child.kill("SIGINT");
    expect((await ended).status).toBe(130);
  });

  test("takes no host name", () => {
    const { status, stderr } = new Workplace().tandem(["run", hello, "--gdb", "localhost:3333"]);
    expect([status, stderr]).toEqual([125, expect.stringContaining("--gdb: give a port from 0 to 65535")]);
  });
});
