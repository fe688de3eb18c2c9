/** Does what a restless user of GDB might, and changes nothing in the guest. */
import { hex, type Gdb } from "./gdb-client.js";
import type { Random } from "./random.js";

const DEVICES = [0xe000e010, 0xe000ed00, 0xe0001004, 0x10009000, 0x10011000, 0x10040000, 0x10100000, 0x10000000];
const MPS2_DEVICES = [0x40000000, 0x40004000];

/** `code` has addresses to break at. Returns each stop with its time and registers, and leaves the guest running. */
export async function debugAtRandom(gdb: Gdb, random: Random, code: number[], moves: number) {
  const threads = (await gdb.ask("qfThreadInfo")).slice(1).split(",");
  const points: string[] = [];
  const stops: string[] = [];
  const insert = async (point: string) => void (points.push(point), await gdb.ask(`Z${point}`));
  const resume = async (packet: string) => {
    const reply = await gdb.ask(packet);
    if (!reply.startsWith("T")) return false;
    stops.push(`${reply} ${await gdb.monitor("cycles")} ${await gdb.ask("g")}`);
    return true;
  };
  for (let move = 0; move < moves; move++) {
    const thread = random.pick(threads);
    await gdb.ask(`Hg${thread}`);
    const pointer = await gdb.register(random.pick([13, 13, random.below(13)]));
    if (random.chance(0.4) && points.length > 0) await gdb.ask(`z${points.splice(random.below(points.length), 1)}`);
    if (random.chance(0.3)) await insert(`0,${hex(random.pick(code))},2`);
    // They slow the run down, so they do not stay.
    for (const point of points.filter((each) => /^[34]/.test(each)))
      await gdb.ask(`z${points.splice(points.indexOf(point), 1)}`);
    if (random.chance(0.2))
      await insert(`${random.pick([2, 2, 2, 3, 4])},${hex((pointer - random.below(24)) >>> 0)},${random.pick([1, 4])}`);
    await gdb.ask(
      `m${hex(random.pick([pointer, random.pick([...DEVICES, ...MPS2_DEVICES]) + 4 * random.below(8)]))},40`,
    );
    for (let steps = random.below(4); steps > 0; steps--)
      if (!(await resume(random.pick([`vCont;s:${thread}`, `vCont;s:${thread};c`])))) return stops;
    // With fewer of these, the run would be over too soon.
    const temporary = Array.from({ length: 6 }, () => `1,${hex(random.pick(code))},2`);
    for (const point of temporary) await gdb.ask(`Z${point}`);
    if (!(await resume("vCont;c"))) return stops;
    for (const point of temporary) await gdb.ask(`z${point}`);
  }
  await gdb.ask("D");
  return stops;
}
