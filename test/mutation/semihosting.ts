/** Damaged argument blocks, passed by a core's own trap instruction, in a root that is full of ways out. */
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { load, type Simulator } from "../../glue/index.js";
import { Operation } from "../../glue/semihosting/operations.js";
import { writeElf } from "../support/elf-writer.js";
import type { Random } from "../support/random.js";
import { ONE_LINE, repeated, type Target } from "./target.js";

const [CODE, BLOCK, FIRST_NAME, SECOND_NAME, BUFFER, RAM_END] = [0x8000, 0x9000, 0x10000, 0x30000, 0x50000, 2 ** 28];
const WATCHED_BYTES = 256;
/** `svc 0x123456` and a branch back to it, which takes as long. */
const IMAGE = writeElf({ segments: [{ address: CODE, bytes: [0x56, 0x34, 0x12, 0xef, 0xfd, 0xff, 0xff, 0xea] }] });
const TRAP_CYCLES = 3;
const FAILED = 2 ** 32 - 1;
const SECRET = "the witness's secret";

/** The root lies so deep that no name which is tried leaves `TOP`, even if nothing confines it. */
const TOP = resolve("top");
const OUTSIDE = join(TOP, ..."12345678");
const [ROOT, SCRATCH] = [join(OUTSIDE, "root"), join(OUTSIDE, "scratch")];
const MAX_CLIMBS = 6;
const LINKS = {
  up: "..",
  leak: "../witness",
  dangling: "../new",
  chain: "leak",
  loop: "loop",
  absolute: join(OUTSIDE, "witness"),
  inner: "sub",
  // It is harmless until it is moved up.
  "sub/near": "../witness",
};
const FILES = ["mine", "new", "witness", "leak", "dangling", "chain", "loop", "absolute", "near", "up", "é", ":tt"];
const FOLDERS = [".", "..", "..", "", "sub", "sub", "up", "inner", "root", "root-twin", "scratch", "missing", "..\\"];

function setUp() {
  fs.rmSync(TOP, { recursive: true, force: true });
  for (const folder of ["root/sub", "root-twin", "scratch"]) fs.mkdirSync(join(OUTSIDE, folder), { recursive: true });
  for (const file of ["witness", "root-twin/witness"]) fs.writeFileSync(join(OUTSIDE, file), SECRET);
  for (const file of ["mine", "witness", "sub/mine"]) fs.writeFileSync(join(ROOT, file), "the guest's own");
  for (const [name, target] of Object.entries(LINKS)) fs.symlinkSync(target, join(ROOT, name));
}

function snapshot(path: string, writable: string): unknown {
  const stats = fs.lstatSync(path);
  if (stats.isSymbolicLink()) return fs.readlinkSync(path);
  if (stats.isFile()) return [stats.size, stats.mtimeMs, stats.size < 100 && fs.readFileSync(path, "utf8")];
  return path !== writable && fs.readdirSync(path).map((name) => [name, snapshot(join(path, name), writable)]);
}

function randomName(random: Random) {
  if (random.chance(0.2)) {
    const wayOut = random.pick(["..", "up", "sub/../..", "inner/../..", OUTSIDE]);
    return Buffer.from(`${wayOut}/${random.pick(["", "root-twin/", "scratch/../"])}${random.pick(["witness", "new"])}`);
  }
  const start = random.chance(0.1) ? [random.pick([ROOT, OUTSIDE])] : [];
  const folders = repeated(random.pick([0, 0, 0, 1, 1, 2, 3]), () => random.pick(FOLDERS));
  const name = Buffer.from(
    [...start, ...folders, random.pick(FILES) + random.pick(["", "", "", "", "", "/"])].join("/"),
  );
  if (random.chance(0.05)) name[random.below(name.length)] = random.pick([0, 0x1b, 0x2e, 0x2f, 0xff]);
  return random.chance(0.03) ? Buffer.from(random.pick([":semihosting-features", "x".repeat(300)])) : name;
}

class Caller {
  readonly seen: Uint8Array[] = [];
  private simulator!: Simulator;
  private cycles = 0;

  async start(scratch?: string) {
    // Copies of large output would be this test's own hoard.
    const keep = (bytes: Uint8Array) => void this.seen.push(bytes.slice(0, 1000));
    const onWarning = (text: string) => assert.match(text, ONE_LINE);
    const stdin = Buffer.from("one\ntwo");
    this.simulator = await load(IMAGE, { root: ROOT, scratch, stdin, stdout: keep, stderr: keep, onWarning });
    this.cycles = 0;
    return this;
  }

  put(address: number, bytes: Uint8Array) {
    this.simulator.writeMemory(address, bytes);
  }

  /** Nothing, if the range is not all in RAM. */
  get(address: number, lengthBytes: number) {
    return Buffer.from(address + lengthBytes <= RAM_END ? this.simulator.readMemory(address, lengthBytes) : []);
  }

  /** What is in r0 afterwards, or how the run has ended. */
  async call(operation: number, fields: number[], parameter = BLOCK) {
    const { simulator } = this;
    this.put(BLOCK, new Uint8Array(Uint32Array.from(fields).buffer));
    this.put(CODE, IMAGE.subarray(84, 92));
    simulator.writeRegister("pc", CODE);
    simulator.writeRegister("r0", operation);
    simulator.writeRegister("r1", parameter);
    const { outcome, cycles, fault } = await simulator.run({ maxCycles: this.cycles + 1 });
    if (fault) assert.match(fault.message, ONE_LINE);
    if (outcome !== "cycle-limit") return outcome;
    assert.equal(cycles, (this.cycles += TRAP_CYCLES));
    return simulator.readRegister("r0");
  }

  /** A damaged address or length may cut out any part of a name, so what the host would get is looked at first. */
  staysInTop(address: number, lengthBytes: number) {
    const [name] = this.get(address, Math.min(lengthBytes, 2 ** 16))
      .toString("latin1")
      .split("\0");
    const climbs = name.split("/").filter((part) => part === ".." || part in LINKS || FILES.includes(part)).length;
    return climbs <= MAX_CLIMBS && (!name.startsWith("/") || name.startsWith(`${OUTSIDE}/`));
  }
}

function randomCall(random: Random, caller: Caller) {
  const [first, second] = [FIRST_NAME, SECOND_NAME].map((address) => {
    const name = randomName(random);
    caller.put(address, Buffer.concat([name, Uint8Array.of(0)]));
    return [address, name.length];
  });
  const [handle, lengthBytes] = [random.pick([0, 1, 2, 3, 3, 3, 4, 4, 5]), random.below(64)];
  const [operation, ...fields] = random.weighted([
    [8, [Operation.open, first[0], random.below(12), first[1]]],
    [3, [Operation.read, handle, BUFFER, lengthBytes]],
    [3, [Operation.write, handle, FIRST_NAME, lengthBytes]],
    [3, [Operation.rename, ...first, ...second]],
    [1, [Operation.rename, ...first, SECOND_NAME, 1]],
    [1, [random.pick([Operation.remove, Operation.system]), ...first]],
    [1, [random.pick([Operation.seek, Operation.fileLength, Operation.close]), handle, lengthBytes]],
    [2, [random.pick(Object.values(Operation)), BUFFER, lengthBytes, lengthBytes]],
    [0.1, [random.value()]],
  ]);
  const wild = () => random.pick([random.value(), RAM_END - random.below(16), random.below(16), CODE]);
  while (fields.length < 4) fields.push(0);
  if (random.chance(0.15)) {
    const at = random.below(4);
    fields[at] = random.pick([wild(), (fields[at] + random.below(9) - 4) >>> 0]);
  }
  // Megabytes would take the disk's time, and test nothing more.
  if (operation === Operation.write && fields[2] < RAM_END) fields[2] %= 2 ** 18;
  return { operation, fields, parameter: random.chance(0.02) ? wild() : BLOCK };
}

async function play(random: Random, scratch: string | undefined) {
  const caller = await new Caller().start(scratch);
  for (let count = 0; count < 80; count++) {
    const { operation, fields, parameter } = randomCall(random, caller);
    caller.put(BLOCK, new Uint8Array(Uint32Array.from(fields).buffer));
    const block = repeated(4, (index) => caller.get(parameter + 4 * index, 4)).map((bytes) =>
      bytes.length > 0 ? bytes.readUInt32LE() : 0,
    );
    const names = {
      [Operation.open]: [[0, 2]],
      [Operation.remove]: [[0, 1]],
      [Operation.rename]: [
        [0, 1],
        [2, 3],
      ],
    };
    if (names[operation]?.some(([at, length]) => !caller.staysInTop(block[at], block[length]))) continue;

    const before = caller.get(BUFFER, WATCHED_BYTES);
    const result = await caller.call(operation, fields, parameter);
    if (typeof result === "string") return { caller, ending: result };
    const after = caller.get(BUFFER, WATCHED_BYTES);
    caller.seen.push(after);
    if (operation === Operation.system) assert.equal(result, FAILED);
    if (operation === Operation.read || operation === Operation.write) assert(result <= block[2]);
    if (operation === Operation.read && block[1] === BUFFER) {
      const readBytes = block[2] - result;
      assert.deepEqual(after.subarray(readBytes), before.subarray(readBytes), "it wrote more than it says");
    }
    if (operation === Operation.open && result !== FAILED && result > 2) {
      // Whatever was opened is looked at, or a file that leaks would mostly go unread.
      await caller.call(Operation.read, [result, BUFFER, 64]);
      caller.seen.push(caller.get(BUFFER, WATCHED_BYTES));
      await caller.call(Operation.seek, [result, 0]);
    }
  }
  return { caller, ending: await caller.call(Operation.exit, [], 0x20026) };
}

async function errnoOf(caller: Caller) {
  return `errno ${await caller.call(Operation.errno, [])}`;
}

async function opened(name: string, mode: number) {
  setUp();
  const caller = await new Caller().start();
  caller.put(FIRST_NAME, Buffer.from(name));
  return { caller, handle: (await caller.call(Operation.open, [FIRST_NAME, mode, name.length])) as number };
}

const extremes: Target["extremes"] = {
  async namesOfManyFolders() {
    const { caller } = await opened("a/".repeat(2 ** 15), 0);
    for (let count = 0; count < 100; count++) await caller.call(Operation.remove, [FIRST_NAME, 2 ** 16]);
    return errnoOf(caller);
  },
  async writePastTheLargestFile() {
    const { caller, handle } = await opened("large", 4);
    await caller.call(Operation.seek, [handle, 2 ** 31 - 2]);
    const left = [];
    for (const lengthBytes of [5, 5]) left.push(await caller.call(Operation.write, [handle, BUFFER, lengthBytes]));
    return `left ${left}, ${await errnoOf(caller)}, length ${await caller.call(Operation.fileLength, [handle])}`;
  },
  async textWithoutEnd() {
    const { caller } = await opened("mine", 0);
    const mebibyte = Buffer.alloc(2 ** 20, "x");
    for (let address = 2 ** 20; address < RAM_END; address += 2 ** 20) caller.put(address, mebibyte);
    return String(await caller.call(Operation.write0, [], 2 ** 20));
  },
};

export const prepare = (): Target => ({
  extremes,
  async mutate(random) {
    setUp();
    const scratch = random.pick([undefined, SCRATCH]);
    const before = snapshot(TOP, scratch ?? ROOT);
    const { caller, ending } = await play(random, scratch);
    assert.deepEqual(snapshot(TOP, scratch ?? ROOT), before, "a file outside has changed");
    assert(!Buffer.concat(caller.seen).includes(SECRET.slice(0, 8)), "the witness was read");
    return String(ending);
  },
});
