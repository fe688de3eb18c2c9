/** Mutated packets for a GDB server, whose state is followed by a model of the guest's memory. */
import assert from "node:assert/strict";
import { once } from "node:events";
import { serveGdb, type LoadOptions } from "../../glue/index.js";
import { framed, GdbClient, hex, wordHex } from "../support/gdb-client.js";
import type { Random } from "../support/random.js";
import { damage, ONE_LINE, repeated, type Target } from "./target.js";

const MAX_PACKET_BYTES = 16384;
const ERROR = /^E[0-9a-f]{2}$/;
const STOP = /^(T[0-9a-f]{2}([ar]?watch:[0-9a-f]+;)?thread:[12];|[WX][0-9a-f]{2})$/;
/** RAM that no guest here uses. */
const [WINDOW, WINDOW_BYTES] = [0x200000, 64];
const GUESTS: [image: string, load: LoadOptions][] = [
  ["hello.thumb", {}],
  ["rtos.m4f", { platform: "mps2-an386" }],
  ["matrix.arm", { platform: "firmware/matrix/platform.yaml" }],
];
// prettier-ignore
const ODD_NUMBERS = [
  "", "0", "-1", "1", "f", "10", "2000", "ffffffff", "fffffffe", "100000000", "ffffffffffffffff", "70000000", "e000ed0c",
  "e000e010", "e000ef00", "40004000", "22000000", "0x10", "1e3", "NaN", "constructor", "__proto__", " 4", "4 ", "f".repeat(400),
];

async function withServer(guest: (typeof GUESTS)[number], use: (gdb: GdbClient) => Promise<string>) {
  const ending = new AbortController();
  let onListening!: (port: number) => void;
  const port = new Promise<number>((resolve) => (onListening = resolve));
  const load = { ...guest[1], stdout() {}, stderr() {}, onWarning: (line: string) => assert.match(line, ONE_LINE) };
  const run = { maxCycles: 100_000, signal: ending.signal };
  const finished = serveGdb(`firmware/images/${guest[0]}.elf`, { port: 0, onListening, load, run });
  const using = port.then(GdbClient.connect).then(use);
  const [verdict] = await Promise.all([using.finally(() => ending.abort()), finished]);
  return verdict;
}

function goodPacket(random: Random, registers: string) {
  const [address, length] = [hex(WINDOW + random.below(WINDOW_BYTES - 8)), 1 + random.below(8)];
  const data = Buffer.from(repeated(length, () => 0x40 + random.below(32)));
  const monitor = (command: string) => `qRcmd,${Buffer.from(command).toString("hex")}`;
  // prettier-ignore
  return random.pick([
    `m${address},${length}`, `m${address},${length}`, `M${address},${length}:${data.toString("hex")}`,
    `X${address},${length}:${data}`, `X${address},2:}]}\x03`, "g", `G${registers}`, `p${hex(random.below(24))}`,
    `P${hex(random.below(24))}=${wordHex(random.value())}`, `Z${random.below(5)},${address},4`, `z${random.below(5)},${address},4`,
    "?", "Hg1", "Hc-1", "T1", "qC", "qfThreadInfo", "qThreadExtraInfo,1", "qSupported:swbreak+;xmlRegisters=arm",
    "qXfer:features:read:target.xml:0,ffb", monitor("cycles"), monitor("focus cpu"), "vCont?", "vCont;s:1;c",
    "vCont;C05:1", "s8000", "S05;8000", "D;1", "vKill;1",
  ]);
}

function mutated(random: Random, packet: string) {
  if (random.chance(0.15)) return packet;
  if (random.chance(0.5)) return damage(random, Buffer.from(packet, "latin1")).toString("latin1");
  return packet.replace(/(?<=.)[0-9a-f]+/g, (number) => (random.chance(0.4) ? random.pick(ODD_NUMBERS) : number));
}

/** What an accepted write must have said. */
function writeOf(packet: string) {
  const [, kind, address, length, data] = /^([MX])([0-9a-fA-F]+),([0-9a-fA-F]+):(.*)$/s.exec(packet)!;
  const plain = data.replace(/\}./gs, (pair) => String.fromCharCode(pair.charCodeAt(1) ^ 0x20));
  const bytes = kind === "M" ? Buffer.from(data, "hex") : Buffer.from(plain, "latin1");
  assert.equal(bytes.length, parseInt(length, 16));
  if (kind === "M") assert.equal(bytes.toString("hex"), data.toLowerCase());
  return { offset: parseInt(address, 16) - WINDOW, bytes };
}

async function sendMutations(gdb: GdbClient, random: Random) {
  let window = Buffer.alloc(WINDOW_BYTES);
  const look = async () => ({ registers: await gdb.ask("g"), cycles: await gdb.cycles() });
  let [state, refusals] = [await look(), 0];
  for (let count = 0; count < 40; count++) {
    const packet = mutated(random, goodPacket(random, state.registers)).replace(/[$#]/g, "");
    if (/^(D(;[0-9a-f]+)?|vKill;[0-9a-f]+|k)$/i.test(packet)) continue;
    if (random.chance(0.1)) gdb.write(damage(random, Buffer.from(`$m0,4#zz\x03+`)).toString("latin1").replace("-", ""));
    const reply = await gdb.ask(packet);
    const context = `${JSON.stringify(packet.slice(0, 80))} gives ${reply.slice(0, 80)}`;
    const isRefused = reply === "" || ERROR.test(reply);
    const hasRun = !isRefused && /^([csCS]|vCont;)/.test(packet);
    refusals += Number(isRefused);
    assert.ok(reply !== "closed" && reply.length <= MAX_PACKET_BYTES, context);
    if (hasRun) assert.match(reply, STOP, context);
    if (hasRun && !reply.startsWith("T")) return "ended";

    if (!isRefused && /^[MX]/.test(packet)) {
      const { offset, bytes } = writeOf(packet);
      bytes.forEach((byte, index) => (window[offset + index] = byte));
    } else if (!isRefused && packet[0] === "m") {
      const [address, length] = /^m([0-9a-f]+),([0-9a-f]+)$/i
        .exec(packet)!
        .slice(1)
        .map((text) => parseInt(text, 16));
      assert.ok(reply.length <= 2 * length && /^([0-9a-f]{2})+$/.test(reply), context);
      if (address >= WINDOW && address + length <= WINDOW + WINDOW_BYTES)
        assert.equal(reply, window.toString("hex", address - WINDOW, address - WINDOW + length), context);
    }
    const memory = Buffer.from(await gdb.ask(`m${hex(WINDOW)},${hex(WINDOW_BYTES)}`), "hex");
    if (hasRun) window = memory;
    assert.deepEqual(memory, window, context);
    const next = await look();
    if (!hasRun) assert.equal(next.cycles, state.cycles, context);
    if (!hasRun && (isRefused || !/^[GPHMX]/.test(packet))) assert.equal(next.registers, state.registers, context);
    state = next;
  }
  return refusals > 10 ? "refused many" : "refused few";
}

/** Returns the first reply that is not OK, and its number. */
async function untilRefused(gdb: GdbClient, packetOf: (index: number) => string) {
  for (let index = 0; ; index += 64) {
    gdb.write(repeated(64, (offset) => framed(packetOf(index + offset))).join(""));
    for (let offset = 0; offset < 64; offset++) {
      const reply = await gdb.reply();
      if (reply !== "OK") return `${reply} after ${index + offset}`;
    }
  }
}

export function prepare(): Target {
  const extreme = (use: (gdb: GdbClient) => Promise<string>) => () => withServer(GUESTS[0], use);
  return {
    mutate: (random) => withServer(random.pick(GUESTS), (gdb) => sendMutations(gdb, random)),
    extremes: {
      longestPacket: extreme(async (gdb) => {
        const write = (length: number) => gdb.ask(`X200000,${hex(length - 13)}:`.padEnd(length, "a"));
        return `${await write(MAX_PACKET_BYTES)} ${await write(MAX_PACKET_BYTES + 1)}`;
      }),
      packetWithoutEnd: extreme((gdb) => gdb.ask("q".repeat(2 ** 23))),
      readOfAllMemory: extreme(async (gdb) => String((await gdb.ask("m0,ffffffff")).length)),
      manyBreakpoints: extreme((gdb) => untilRefused(gdb, (index) => `Z0,${hex(2 * index)},2`)),
      manyWatchpoints: extreme((gdb) => untilRefused(gdb, (index) => `Z2,${hex(index << 16)},10000`)),
      watchOfAllMemory: extreme((gdb) => gdb.ask("Z2,0,ffffffff")),
      // The replies would take 4 GiB.
      clientThatNeverReads: extreme(async (gdb) => {
        await gdb.ask("m0,2000");
        gdb.write("-".repeat(2 ** 18));
        gdb.socket.removeAllListeners("data");
        await once(gdb.socket, "readable");
        return "held back";
      }),
    },
  };
}
