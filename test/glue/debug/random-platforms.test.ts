import { expect, test } from "vitest";
import { Debuggee } from "../../../glue/debug/debuggee.js";
import { Session } from "../../../glue/debug/gdb/session.js";
import type { load } from "../../../glue/index.js";
import { loadSimulation } from "../../../glue/simulation.js";
import { Gdb } from "../../support/gdb-client.js";
import { debugAtRandom } from "../../support/random-debugging.js";
import { observe } from "../../support/random-platform.js";
import { Random, seeds } from "../../support/random.js";

const CODE = Array.from({ length: 34 }, (_, index) => 4 * index);

/** Without a socket, so that the test can set the cores up and look at them afterwards. */
class DirectGdb extends Gdb {
  private readonly session: Session;
  private reply = "";

  constructor(debuggee: Debuggee) {
    super();
    this.session = new Session(debuggee, {
      send: (packet) => void (this.print(packet) || (this.reply = packet)),
      whileRunning: (run) => run(new AbortController().signal),
      warn: (line) => expect.unreachable(line),
    });
  }

  async ask(packet: string) {
    await this.session.answer(packet);
    return this.reply;
  }
}

test.each(["exact", "quantum:3us"])("cores that interrupt each other are not disturbed with sync %s", async (sync) => {
  let stopCount = 0;
  for (const seed of seeds(2)) {
    const loadDebugged: typeof load = async (source, options) => {
      const simulation = await loadSimulation(source, options!);
      const debuggee = new Debuggee(simulation, () => expect.unreachable(), {});
      simulation.run = async () => {
        stopCount += (await debugAtRandom(new DirectGdb(debuggee), new Random(seed), CODE, 40)).length;
        return debuggee.detach();
      };
      return simulation;
    };
    const { simulated } = await observe(seed, {}, { sync }, loadDebugged);
    expect(simulated, `seed ${seed}`).toEqual((await observe(seed, {}, { sync })).simulated);
  }
  expect(stopCount).toBeGreaterThan(50);
});
