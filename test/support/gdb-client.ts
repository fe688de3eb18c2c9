/** A client of the GDB server, written apart from the server's own framing. */
import { once } from "node:events";
import { connect, type Socket } from "node:net";

export const hex = (value: number) => value.toString(16);
export const wordHex = (value: number) => Buffer.from(Uint32Array.of(value).buffer).toString("hex");

export function framed(text: string) {
  const sum = Buffer.from(text, "latin1").reduce((total, byte) => total + byte, 0);
  return `$${text}#${hex(sum & 0xff).padStart(2, "0")}`;
}

export abstract class Gdb {
  /** What the server has printed on GDB's console. */
  console = "";

  abstract ask(packet: string): Promise<string>;

  async monitor(command: string) {
    this.console = "";
    await this.ask(`qRcmd,${Buffer.from(command).toString("hex")}`);
    return this.console;
  }

  async cycles() {
    return parseInt(await this.monitor("cycles"));
  }

  async register(number: number) {
    return Buffer.from(await this.ask(`p${hex(number)}`), "hex").readUInt32LE();
  }

  pc() {
    return this.register(15);
  }

  async word(address: number) {
    return Buffer.from(await this.ask(`m${hex(address)},4`), "hex").readUInt32LE();
  }

  /** As GDB goes on from a breakpoint or a watchpoint, which is given as the fields of its Z packet. */
  async passOver(point: string, thread = "1") {
    await this.ask(`z${point}`);
    const reply = await this.ask(`vCont;s:${thread}`);
    if (reply.startsWith("T")) await this.ask(`Z${point}`);
    return reply;
  }

  /** Returns whether the packet was for the console. */
  protected print(packet: string) {
    if (!/^O[0-9a-f]+$/.test(packet)) return false;
    this.console += Buffer.from(packet.slice(1), "hex").toString();
    return true;
  }
}

export class GdbClient extends Gdb {
  acknowledgements = "";
  private received = "";
  private wake = () => {};

  constructor(readonly socket: Socket) {
    super();
    socket.setNoDelay().setEncoding("latin1");
    socket.on("data", (chunk) => ((this.received += chunk), this.wake()));
    socket.on("close", () => this.wake()).on("error", () => {});
  }

  static async connect(port: number) {
    const client = new GdbClient(connect(port, "127.0.0.1"));
    await once(client.socket, "connect");
    return client;
  }

  write(text: string) {
    this.socket.write(text, "latin1");
  }

  /** The next packet that is not console output, or "closed". */
  async reply(): Promise<string> {
    for (;;) {
      const match = /^([+-]*)(\$([^#]*)#..)/s.exec(this.received);
      if (!match) {
        if (this.socket.destroyed) return "closed";
        await new Promise<void>((resolve) => (this.wake = resolve));
        continue;
      }
      const [whole, acknowledgements, frame, text] = match;
      this.received = this.received.slice(whole.length);
      this.acknowledgements = acknowledgements;
      if (frame !== framed(text)) throw new Error(`a wrong checksum in ${frame}`);
      if (!this.print(text)) return text;
    }
  }

  ask(packet: string) {
    this.write(framed(packet));
    return this.reply();
  }
}
