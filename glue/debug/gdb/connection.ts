/** One client: its packets in order, acknowledgements and Ctrl-C. */
import type { Socket } from "node:net";
import type { Debuggee } from "../debuggee.js";
import { Refused } from "./fields.js";
import { frame, Unframer, type Input } from "./framing.js";
import { Session, type Link } from "./session.js";

/** A web page can make a browser send this to a local port, with packets in its body. */
const HTTP_REQUEST = /^[A-Z]+ /;

export class Connection implements Link {
  private readonly session: Session;
  private readonly unframer = new Unframer();
  /** At most those of one chunk, as the socket is paused until they have been handled. */
  private inputs: Input[] = [];
  private interruption: AbortController | undefined = undefined;
  private lastFrame = "";
  private hasSpoken = false;
  private wake = (): void => {};

  constructor(
    private readonly socket: Socket,
    debuggee: Debuggee,
    readonly warn: (line: string) => void,
  ) {
    this.session = new Session(debuggee, this);
    socket.setNoDelay().setEncoding("latin1");
    socket.on("data", (chunk: string) => this.receive(chunk));
    socket.on("drain", () => this.wake());
    socket.on("close", () => (this.interruption?.abort(), this.wake()));
  }

  /** Resolves to undefined if the client just goes away. */
  async serve(): Promise<Session["farewell"]> {
    const { socket, session } = this;
    while (!session.farewell && !(socket.destroyed && this.inputs.length === 0)) {
      const input = socket.writableNeedDrain ? undefined : this.inputs.pop();
      if (input) await this.handle(input);
      else {
        if (this.inputs.length === 0) socket.resume();
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    }
    return session.farewell;
  }

  send(packet: string): void {
    this.write((this.lastFrame = frame(packet)));
  }

  /** GDB sends nothing but Ctrl-C meanwhile, so anything else is dropped. */
  async whileRunning<Result>(run: (interruption: AbortSignal) => Promise<Result>): Promise<Result> {
    const interruption = (this.interruption = new AbortController());
    if (this.socket.destroyed || this.inputs.splice(0).some(isInterrupt)) interruption.abort();
    this.socket.resume();
    try {
      return await run(interruption.signal);
    } finally {
      this.interruption = undefined;
    }
  }

  private receive(chunk: string): void {
    if (!this.hasSpoken && HTTP_REQUEST.test(chunk)) return void this.socket.destroy();
    this.hasSpoken = true;
    const inputs = [...this.unframer.read(chunk)];
    if (this.interruption) return void (inputs.some(isInterrupt) && this.interruption.abort());
    // The next one is last.
    this.inputs = inputs.reverse().concat(this.inputs);
    this.socket.pause();
    this.wake();
  }

  private async handle(input: Input): Promise<void> {
    const { acknowledges } = this.session;
    if (input.kind === "interrupt") return;
    if (input.kind === "resend") return void (acknowledges && this.write(this.lastFrame));
    if (input.kind === "damaged" && acknowledges) return this.write("-");
    if (acknowledges) this.write("+");
    if (input.kind === "packet") await this.session.answer(input.text);
    else this.send(Refused.malformed);
  }

  private write(text: string): void {
    if (this.socket.writable) this.socket.write(text, "latin1");
  }
}

function isInterrupt({ kind }: Input): boolean {
  return kind === "interrupt";
}
