/** Answers the packets of one GDB, in all-stop mode. An empty reply says that a packet is not supported. */
import { printable } from "../../../iss/elf/printable.js";
import { GuestFault, InputError } from "../../../iss/errors.js";
import type { DebuggedCore } from "../debugged-core.js";
import type { Action, Debuggee } from "../debuggee.js";
import { fieldsOf, malformed, readHex, readNumber, Refusal, Refused, toHex } from "./fields.js";
import { MAX_PACKET_BYTES, unescapeBinary } from "./framing.js";
import { runMonitorCommand } from "./monitor.js";
import { PointTable } from "./point-table.js";
import { RegisterLayout } from "./registers.js";
import { exitReply, explainEnd, stopReply, threadOf } from "./stop-reply.js";

const FEATURES = `PacketSize=${MAX_PACKET_BYTES.toString(16)};qXfer:features:read+;QStartNoAckMode+;vContSupported+`;
const MAX_PRINTED_CHARACTERS = 1024;
const STATES: Record<string, string | undefined> = { asleep: ", asleep", exited: ", exited", onBus: ", on the bus" };

export interface Link {
  send(packet: string): void;
  /** Calls `run` with a signal for Ctrl-C. */
  whileRunning<Result>(run: (interruption: AbortSignal) => Promise<Result>): Promise<Result>;
  /** Says why something was refused, as an error reply cannot. */
  warn(line: string): void;
}

type Reply = string | undefined;

export class Session {
  /** Set by the last packet. */
  farewell: "detach" | "kill" | undefined = undefined;
  acknowledges = true;
  private readonly layout: RegisterLayout;
  private readonly table = new PointTable();
  private selected: number;
  /** For the packets that came before vCont. Undefined means all. */
  private resumed: number | undefined = undefined;

  /** By the packet's name. Each gets what follows that. */
  private readonly handlers = new Map(
    Object.entries<(fields: string) => Reply | Promise<Reply>>({
      qSupported: () => FEATURES,
      QStartNoAckMode: () => ((this.acknowledges = false), "OK"),
      qXfer: (fields) => this.transfer(fields),
      // So quitting GDB ends the run.
      qAttached: () => "0",
      qRcmd: (fields) => this.monitor(readHex(fieldsOf(/^,(.*)$/s, fields)[0]).toString()),
      "?": () => stopReply(this.debuggee.stop),

      qC: () => `QC${threadOf(this.selected)}`,
      qfThreadInfo: () => `m${this.debuggee.cores.map((_, core) => threadOf(core)).join(",")}`,
      qsThreadInfo: () => "l",
      qThreadExtraInfo: (fields) => this.describeCore(this.coreOf(fieldsOf(/^,(.*)$/s, fields)[0]) ?? malformed()),
      T: (thread) => (this.coreOf(thread), "OK"),
      H: (fields) => this.select(fields),

      g: (fields) => (fields ? malformed() : this.layout.readAll(this.core)),
      G: (hex) => (this.layout.writeAll(this.core, hex), "OK"),
      p: (number) => this.layout.read(this.core, readNumber(number)),
      P: (fields) => this.writeRegister(fields),
      m: (fields) => this.readMemory(fields),
      M: (fields) => this.writeMemory(fields, readHex),
      X: (fields) => this.writeMemory(fields, unescapeBinary),
      Z: (fields) => this.table.change(fields, true),
      z: (fields) => this.table.change(fields, false),

      vCont: (fields) => (fields === "?" ? "vCont;c;C;s;S" : this.resume(this.readActions(fields))),
      c: (address) => this.resumeAt("continue", address),
      s: (address) => this.resumeAt("step", address),
      C: (fields) => this.resumeAt("continue", withoutSignal(fields)),
      S: (fields) => this.resumeAt("step", withoutSignal(fields)),
      D: (fields) => (fieldsOf(/^(;[0-9a-f]+)?$/i, fields), (this.farewell = "detach"), "OK"),
      vKill: (fields) => (fieldsOf(/^;[0-9a-f]+$/i, fields), (this.farewell = "kill"), "OK"),
      k: (fields) => (fields ? malformed() : void (this.farewell = "kill")),
    }),
  );

  constructor(
    private readonly debuggee: Debuggee,
    private readonly link: Link,
  ) {
    this.selected = debuggee.stop.core;
    this.layout = new RegisterLayout(debuggee.cores[debuggee.focus]);
  }

  private get core(): DebuggedCore {
    return this.debuggee.cores[this.selected];
  }

  async answer(packet: string): Promise<void> {
    const [name, fields] = fieldsOf(/^([qQv][A-Za-z]*|.?)(.*)$/s, packet);
    const handler = this.handlers.get(name);
    try {
      const reply = handler ? await handler(fields) : "";
      if (reply !== undefined) this.link.send(reply);
    } catch (error) {
      // What would end the run if the guest did it is only refused here.
      if (error instanceof InputError || error instanceof GuestFault)
        this.link.warn(`refused for GDB: ${error.message}`);
      else if (!(error instanceof Refusal)) throw error;
      this.link.send(
        error instanceof Refusal ? error.reply : "mMX".includes(name) ? Refused.badAddress : Refused.malformed,
      );
    }
  }

  /** Undefined for "any" and "all". */
  private coreOf(thread: string): number | undefined {
    const number = thread === "-1" ? 0 : readNumber(thread);
    if (number > this.debuggee.cores.length) throw new Refusal(Refused.noThread);
    return number === 0 ? undefined : number - 1;
  }

  private select(fields: string): string {
    const [operation, thread] = fieldsOf(/^([gc])(.*)$/s, fields);
    if (operation === "c") this.resumed = this.coreOf(thread);
    else this.selected = this.coreOf(thread) ?? this.selected;
    return "OK";
  }

  private describeCore(core: number): string {
    const { name, guest } = this.debuggee.cores[core];
    return toHex(printable(`${name}, ${guest.setup.program.cpu}${STATES[guest.wrapper.state] ?? ""}`));
  }

  /** The description has no character that would need an escape. */
  private transfer(fields: string): string {
    if (!fields.startsWith(":features:read:")) return "";
    const [offset, length] = fieldsOf(/^:features:read:target\.xml:(\w+),(\w+)$/, fields).map(readNumber);
    const { description } = this.layout;
    return (offset + length < description.length ? "m" : "l") + description.slice(offset, offset + length);
  }

  private writeRegister(fields: string): string {
    const [number, hex] = fieldsOf(/^(\w+)=(\w+)$/, fields);
    this.layout.write(this.core, readNumber(number), hex);
    return "OK";
  }

  /** GDB asks again for the rest of a short reply. */
  private readMemory(fields: string): string {
    const [address, lengthBytes] = fieldsOf(/^(\w+),(\w+)$/, fields).map(readNumber);
    if (lengthBytes === 0) malformed();
    const bytes = this.debuggee.readMemory(this.selected, address, Math.min(lengthBytes, MAX_PACKET_BYTES / 2));
    return bytes.length > 0 ? toHex(bytes) : Refused.badAddress;
  }

  private writeMemory(fields: string, decode: (text: string) => Uint8Array | undefined): string {
    const [addressText, lengthText, data] = fieldsOf(/^(\w+),(\w+):(.*)$/s, fields);
    const [address, bytes] = [readNumber(addressText), decode(data) ?? malformed()];
    if (bytes.length !== readNumber(lengthText)) malformed();
    if (bytes.length > 0) this.debuggee.writeMemory(this.selected, address, bytes);
    return "OK";
  }

  private async monitor(command: string): Promise<string> {
    try {
      this.print(await runMonitorCommand(this.debuggee, command));
      return "OK";
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.print(error.message);
      return Refused.malformed;
    }
  }

  private print(text: string): void {
    for (const line of text.split("\n")) this.link.send(`O${toHex(`${line.slice(0, MAX_PRINTED_CHARACTERS)}\n`)}`);
  }

  /** A core takes the first action that names it. The target has no signals, so those are ignored. */
  private readActions(fields: string): Action[] {
    const actions = this.debuggee.cores.map((): Action => undefined);
    for (const item of fieldsOf(/^;(.*)$/s, fields)[0].split(";")) {
      const [letters, thread = "-1"] = fieldsOf(/^([cs]|[CS][0-9a-fA-F]{2})(?::(.+))?$/s, item);
      const named = this.coreOf(thread);
      for (const core of named === undefined ? actions.keys() : [named])
        actions[core] ??= /^s/i.test(letters) ? "step" : "continue";
    }
    return actions;
  }

  private resumeAt(action: Action, address: string): Promise<string> {
    const { cores } = this.debuggee;
    const own = this.resumed ?? this.selected;
    if (address) cores[own].write("pc", readNumber(address));
    const others = this.resumed === undefined ? "continue" : undefined;
    return this.resume(cores.map((_, core) => (core === own ? action : others)));
  }

  private async resume(actions: Action[]): Promise<string> {
    const { debuggee } = this;
    const hadEnded = debuggee.stop.kind === "end";
    const stop = await this.link.whileRunning((signal) => debuggee.resume(actions, this.table.points, signal));
    this.selected = stop.core;
    if (stop.kind !== "end") return stopReply(stop);
    if (hadEnded || stop.report.outcome === "exited" || stop.report.outcome === "interrupted") {
      this.farewell = "kill";
      return exitReply(stop);
    }
    this.print(`tandem: ${explainEnd(stop)}`);
    return stopReply(stop);
  }
}

function withoutSignal(fields: string): string {
  return fieldsOf(/^[0-9a-f]{2}(?:;(.+))?$/is, fields)[0] ?? "";
}
