/** Serves one run to one GDB at a time. */
import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { InputError } from "../../../iss/errors.js";
import type { GdbOptions, RunReport } from "../../api.js";
import { checkInteger, checkRunOptions } from "../../options.js";
import { loadSimulation, type Simulation } from "../../simulation.js";
import { oneThreadBecause, readParallelOptions } from "../../threads/options.js";
import { Debuggee } from "../debuggee.js";
import { Connection } from "./connection.js";
import type { Session } from "./session.js";

/** Whoever connects controls the guest, and through it the guest's files. */
const LOOPBACK = "127.0.0.1";
const MAX_PORT = 65535;
/** How long a client gets to take the last reply. */
const LINGER_MS = 1000;

export async function serveGdb(source: string | Uint8Array, options: GdbOptions): Promise<RunReport> {
  const { port, onListening, load = {}, run = {} } = options;
  checkInteger("the port", port, 0, MAX_PORT);
  checkRunOptions(run);
  const warn = (line: string): void => load.onWarning?.(line);
  if (readParallelOptions(load).jobs > 1) warn(oneThreadBecause("a debugger halts all cores at once"));
  const debuggee = await loadDebuggee(source, options);
  const door = new Door();
  const stop = (): void => door.close(0);
  try {
    const actualPort = await door.open(port);
    run.signal?.addEventListener("abort", stop);
    if (run.stopOnSigint) process.on("SIGINT", stop);
    if (run.signal?.aborted) stop();
    else onListening?.(actualPort);
    let farewell: Session["farewell"];
    for (let socket; !farewell && (socket = await door.nextClient());) {
      farewell = await new Connection(socket, debuggee, warn).serve();
      if (!farewell && !door.isClosed) warn("GDB has gone; the guest stays halted until it connects again");
    }
    door.close(LINGER_MS);
    return await (farewell === "detach" ? debuggee.detach() : debuggee.kill());
  } finally {
    door.close(0);
    run.signal?.removeEventListener("abort", stop);
    process.off("SIGINT", stop);
  }
}

async function loadDebuggee(source: string | Uint8Array, { load = {}, pick, run = {} }: GdbOptions): Promise<Debuggee> {
  const build = async (): Promise<Simulation> => {
    const simulation = await loadSimulation(source, { ...load, jobs: 1 });
    if (pick) await simulation.pick(pick);
    return simulation;
  };
  const rebuild = async (): Promise<Simulation> => {
    if (load.traces?.length) throw new InputError("a run that is traced cannot be reset");
    return build();
  };
  return new Debuggee(await build(), rebuild, run);
}

/** The listening socket. It turns away a client while it has another. */
class Door {
  isClosed = false;
  private readonly server: Server = createServer((socket) => this.admit(socket));
  private client: Socket | undefined = undefined;
  private isTaken = false;
  private wake = (): void => {};

  /** Returns the port. */
  async open(port: number): Promise<number> {
    const { server } = this;
    try {
      await once(server.listen(port, LOOPBACK), "listening");
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const cause = code === "EADDRINUSE" ? "it is in use" : code === "EACCES" ? "that is not permitted" : code;
      throw new InputError(`cannot listen on port ${port}: ${cause}; give another, or 0 for any free one`);
    }
    // Failing to accept one client is no reason to end the run.
    server.on("error", () => {});
    return (server.address() as AddressInfo).port;
  }

  /** Undefined once it is closed. */
  async nextClient(): Promise<Socket | undefined> {
    while (!this.isClosed && (!this.client || this.isTaken))
      await new Promise<void>((resolve) => (this.wake = resolve));
    this.isTaken = true;
    return this.isClosed ? undefined : this.client;
  }

  close(lingerMs: number): void {
    if (this.isClosed) return;
    const { client } = this;
    this.isClosed = true;
    this.server.close();
    if (lingerMs === 0) client?.destroy();
    else if (client?.destroyed === false) {
      // GDB still acknowledges, and would complain of a socket that is gone.
      client.removeAllListeners("data").resume().end();
      setTimeout(() => client.destroy(), lingerMs).unref();
    }
    this.wake();
  }

  private admit(socket: Socket): void {
    // An error closes the socket, which its connection sees.
    socket.on("error", () => {});
    if (this.client?.readable) return void socket.destroy();
    [this.client, this.isTaken] = [socket, false];
    this.wake();
  }
}
