import fc from "fast-check";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ConsoleInput } from "../../../glue/semihosting/console-input.js";
import { ClosedPipe } from "../../../glue/semihosting/host-streams.js";
import { Operation } from "../../../glue/semihosting/operations.js";
import { type Image, parseImage } from "../../../iss/elf/image.js";
import { GuestFault, InputError } from "../../../iss/errors.js";
import { writeElf } from "../../support/elf-writer.js";
import { errno, folders, Guest } from "./guest.js";

describe("console", () => {
  test("keeps the order of the streams and joins small writes", () => {
    const guest = new Guest();
    const [out, err] = [guest.open(":tt", "w"), guest.open(":tt", "a")];
    guest.raw(Operation.writeC, guest.put("ab"));
    guest.raw(Operation.write0, guest.put("cd"));
    expect(guest.call(Operation.write, err, "oops")).toBe(0);
    guest.call(Operation.write, out, "x".repeat(70_000));
    guest.call(Operation.write, 1, "end");
    guest.host.close();
    expect(guest.output).toEqual([
      ["stdout", "acd"],
      ["stderr", "oops"],
      ["stdout", "x".repeat(70_000)],
      ["stdout", "end"],
    ]);
  });

  test("gives callbacks bytes that they may keep", () => {
    const kept: Uint8Array[] = [];
    const guest = new Guest({ stdout: (bytes) => kept.push(bytes) });
    for (const text of ["one", "two", "z".repeat(70_000)]) {
      guest.call(Operation.write, 1, text);
      guest.host.flush();
    }
    guest.ram.fill(0);
    expect(Buffer.concat(kept).toString()).toBe(`onetwo${"z".repeat(70_000)}`);
  });

  test("ends the run when the reader has gone", () => {
    const guest = new Guest({
      stdout: () => {
        throw new ClosedPipe();
      },
    });
    guest.call(Operation.write, 1, "lost");
    guest.host.flush();
    expect(guest.host.call(Operation.writeC, 16)).toEqual({ kind: "exit", status: 141 });
  });

  test("is interactive, empty and not seekable", () => {
    const guest = new Guest();
    const handle = guest.open(":tt", "r");
    expect(guest.call(Operation.isTty, handle)).toBe(1);
    expect(guest.call(Operation.fileLength, handle)).toBe(0);
    expect(guest.call(Operation.seek, handle, 0)).toBe(-1);
  });

  test("reads binary input by line, to its end", () => {
    const seen: Uint8Array[] = [];
    const stdin = Buffer.from("a\0\xff\r\n\x04\x1alonger\nz", "latin1");
    const guest = new Guest({ stdin, onStdinRead: (bytes) => seen.push(bytes) });
    expect([guest.read(0, 9), guest.read(0, 4), guest.read(0, 9)]).toEqual(["a\0\xff\r\n", "\x04\x1alo", "nger\n"]);
    expect([guest.raw(Operation.readC), guest.raw(Operation.readC), guest.read(0, 9)]).toEqual([122, -1, ""]);
    expect(Buffer.concat(seen)).toEqual(stdin);
  });

  test("stops a guest that cannot see the end of its input", () => {
    const guest = new Guest();
    expect(() => {
      for (let count = 0; count < 20_000; count++) guest.raw(Operation.readC);
    }).toThrow(/after the end of its input/);
  });

  test("cuts reads the same however the input arrives", () => {
    const chunk = fc.array(fc.constantFrom(10, 0, 65, 66, 255), { minLength: 1 }).map((list) => Uint8Array.from(list));
    const arrivals = fc.array(fc.option(chunk, { nil: undefined, freq: 2 }));
    const property = fc.property(arrivals, fc.array(fc.integer({ min: 1, max: 20 })), (chunks, limits) => {
      const whole = new ConsoleInput(Buffer.concat(chunks.filter((each) => each !== undefined)));
      const queue = [...chunks, new Uint8Array()];
      const trickled = new ConsoleInput(() => queue.shift());
      for (const limit of limits) {
        let bytes;
        for (let tries = 0; !bytes && tries <= chunks.length; tries++) bytes = trickled.read(limit);
        expect([...bytes!]).toEqual([...whole.read(limit)!]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("command line", () => {
  function commandLine(args: string[], capacity = 255, image?: Image) {
    const guest = new Guest({ args, image });
    const buffer = guest.put(Buffer.alloc(capacity, "?"));
    const block = guest.block(buffer, capacity);
    expect(guest.raw(Operation.commandLine, block)).toBe(0);
    return guest.ram.toString("utf8", buffer, buffer + guest.ram.readUInt32LE(block + 4) + 1);
  }

  test("quotes only what needs it", () => {
    expect(commandLine(["é", "a b", "", 'say "hi"', "it's", "'"])).toBe(`app.elf é "a b" "" 'say "hi"' it's "'"\0`);
  });

  test("has neither a name nor quotes for picolibc", () => {
    const imageWith = (...names: string[]) => {
      const segments = [{ address: 0, bytes: Buffer.from("program-name\0") }];
      return parseImage(writeElf({ segments, symbols: names.map((name) => ({ name, address: 0 })) }));
    };
    expect(commandLine(["a", "'b"], 255, imageWith("sys_semihost"))).toBe("a 'b\0");
    expect(commandLine(["a"], 255, imageWith())).toBe("a\0");
    expect(commandLine(["a"], 255, imageWith("main"))).toBe("app.elf a\0");
    for (const args of [["a b"], [""], Array(63).fill("a")]) {
      expect(() => commandLine(args, 255, imageWith())).toThrow(/picolibc/);
    }
  });

  test("refuses what newlib could not split back, or hold", () => {
    expect(() => commandLine([`"it's" so`])).toThrow(InputError);
    expect(commandLine(["x".repeat(246)])).toHaveLength(255);
    expect(() => commandLine(["x".repeat(247)])).toThrow(/takes 256 bytes, but its buffer holds 255/);
  });
});

test("time is simulated", () => {
  const guest = new Guest();
  guest.cycles = 2 ** 32 + 5;
  const block = guest.block(0, 0);
  expect(guest.raw(Operation.elapsed, block)).toBe(0);
  expect(guest.ram.readBigUInt64LE(block)).toBe(2n ** 32n + 5n);
  expect(guest.raw(Operation.tickFrequency)).toBe(48e6);
  expect(guest.raw(Operation.clock)).toBe(8947);
  expect(guest.raw(Operation.time)).toBe(Date.UTC(2000, 0, 1) / 1000 + 89);
});

test.each(["call", "raw"] as const)("SYS_HEAPINFO fills a block given by pointer or directly: %s", (way) => {
  const guest = new Guest();
  const block = guest.block(0, 0, 0, 0);
  guest[way](Operation.heapInfo, block);
  expect([0, 4, 8, 12].map((offset) => guest.ram.readUInt32LE(block + offset))).toEqual([1, 2, 0xf0000000, 4]);
});

test("the features file announces both extensions, and is read-only", () => {
  const guest = new Guest();
  const [first, second] = [guest.open(":semihosting-features", "r"), guest.open(":semihosting-features", "rb")];
  expect([guest.call(Operation.fileLength, first), guest.call(Operation.isTty, first)]).toEqual([5, 0]);
  guest.call(Operation.seek, second, 4);
  expect([guest.read(first, 9), guest.read(second, 9), guest.read(second, 9)]).toEqual(["SHFB\x03", "\x03", ""]);
  expect(guest.open(":semihosting-features", "r+")).toBe(-1);
});

test.each([
  [0x20026, 42, { status: 42 }],
  [0x20026, -1, { status: 255 }],
  [0x20023, 6, { status: 1, message: "the guest aborted" }],
  [0x20004, 0, { status: 1, message: "the guest stopped and reported a data abort" }],
  [7, 3, { status: 1, message: "the guest stopped and reported the unknown exit reason 0x00000007 (code 3)" }],
])("SYS_EXIT_EXTENDED with reason %d and code %d", (reason, subcode, expected) => {
  const guest = new Guest();
  guest.call(Operation.write, 1, "last");
  expect(guest.host.call(Operation.exitExtended, guest.block(reason, subcode))).toEqual({ kind: "exit", ...expected });
  expect(guest.output).toEqual([["stdout", "last"]]);
});

test("SYS_EXIT takes its reason directly", () => {
  expect(new Guest().host.call(Operation.exit, 0x20026)).toEqual({ kind: "exit", status: 0 });
  expect(new Guest().host.call(Operation.exit, 0x20023)).toMatchObject({ status: 1 });
});

test("SYS_ISERROR looks at the sign", () => {
  expect([-1, 0, 5].map((value) => new Guest().call(Operation.isError, value))).toEqual([1, 0, 0]);
});

test("SYS_SYSTEM needs permission", () => {
  const { root } = folders();
  const command = "echo made> made.txt&& echo said&& exit 3";
  const refused = new Guest({ root });
  expect([refused.call(Operation.system, command), refused.errno]).toEqual([-1, errno.EPERM]);
  expect(refused.warnings).toEqual([expect.stringContaining("--allow-system")]);
  expect(() => readFileSync(join(root, "made.txt"))).toThrow();

  const allowed = new Guest({ root, allowSystem: true });
  expect(allowed.call(Operation.system, command)).toBe(3);
  allowed.host.close();
  expect(allowed.output).toEqual([["stdout", "said\n"]]);
  expect(readFileSync(join(root, "made.txt"), "utf8")).toBe("made\n");
});

test("unknown operations and buffers outside RAM are faults that consume no input", () => {
  const guest = new Guest({ stdin: Buffer.from("kept") });
  expect(() => guest.raw(0x17)).toThrow(GuestFault);
  expect(() => guest.call(Operation.read, 0, guest.ram.length - 4, 8)).toThrow(GuestFault);
  expect(guest.read(0, 8)).toBe("kept");
});
