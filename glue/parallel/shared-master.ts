import { Payload } from "../../kernel/hardware/transport.js";
import type { CoreMaster } from "../hardware/bus-interface.js";
import type { Stream } from "../threads/stream.js";
import type { Replica } from "./replica.js";

const COMMANDS: Payload["command"][] = ["read", "write", "swap"];

/** A core's socket, whose transactions every thread makes on its own copy of the bus. */
export function shareMaster(master: CoreMaster, replica: Replica, thread: number, onAnswer: () => void): CoreMaster {
  const mirrored = new Payload();
  let modify: (old: number) => number;
  /** Only the core knows what such a swap writes. */
  const sharedModify = (old: number): number => replica.on(thread, () => modify(old));

  function write(to: Stream, payload: Payload, first: number, second: number): void {
    const { command, address, widthBytes, beats, core, data } = payload;
    const fields = [COMMANDS.indexOf(command), address, widthBytes, beats, core, Number(payload.modify !== undefined)];
    for (const field of fields) to.put(field);
    for (let beat = 0; beat < beats && command !== "read"; beat++) to.put(data[beat]);
    to.put(first);
    to.put(second);
  }

  function read(from: Stream): Payload {
    mirrored.command = COMMANDS[from.take()];
    mirrored.address = from.take();
    mirrored.widthBytes = from.take();
    mirrored.beats = from.take();
    mirrored.core = from.take();
    mirrored.modify = from.take() ? sharedModify : undefined;
    mirrored.response = "ok";
    for (let beat = 0; beat < mirrored.beats && mirrored.command !== "read"; beat++) mirrored.data[beat] = from.take();
    return mirrored;
  }

  type Call<Result> = (payload: Payload, first: number, second: number) => Result;
  function shared<Result>(call: Call<Result>): (payload: Payload, first?: number, second?: number) => Result {
    const send = replica.effect(write, (from) => void call(read(from), from.take(), from.take()));
    return (payload, first = 0, second = 0) => {
      if (payload.modify && payload.modify !== sharedModify) [modify, payload.modify] = [payload.modify, sharedModify];
      send(payload, first, second);
      return replica.inCommon(() => call(payload, first, second));
    };
  }

  let onDone = onAnswer;
  const request = shared((payload) => master.request(payload, onDone));
  return {
    get allowsShortcut() {
      return master.allowsShortcut;
    },
    request(payload, onOwnDone) {
      onDone = onOwnDone;
      request(payload);
    },
    transportAlone: shared((payload, startPs, limitPs) => master.transportAlone(payload, startPs, limitPs)),
    transportDecoupled: shared((payload) => master.transportDecoupled(payload)),
    transportUntimed: shared((payload) => master.transportUntimed(payload)),
    countSkipped: shared((payload, times) => master.countSkipped(payload, times)),
  };
}
