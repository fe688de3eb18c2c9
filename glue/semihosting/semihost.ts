import { hex32 } from "../../iss/bits.js";
import type { Image } from "../../iss/elf/image.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import type { LoadOptions } from "../api.js";
import { joinCommandLine } from "./command-line.js";
import { ConsoleInput } from "./console-input.js";
import { ConsoleOutput } from "./console-output.js";
import { CallError, Failures } from "./errno.js";
import { describeExit } from "./exit.js";
import { GuestFileSystem, temporaryPrefix } from "./file-system.js";
import { HandleCalls } from "./handle-calls.js";
import { runHostCommand } from "./host-command.js";
import { ClosedPipe, pollStdin, writeFully } from "./host-streams.js";
import { Operation } from "./operations.js";
import { type GuestMemory, readFields, readText, readUntilNull, writeFields } from "./parameters.js";

export interface SemihostTarget extends GuestMemory {
  cycles(): number;
  clockHz: number;
  heap: { heapBase: number; heapLimit: number; stackBase: number; stackLimit: number };
}

/** `image` tells which C library the command line is for. Without it, that is newlib. */
export type SemihostOptions = { programName: string; image?: Image } & Pick<
  LoadOptions,
  "args" | "root" | "scratch" | "allowSystem" | "stdin" | "stdout" | "stderr" | "onStdinRead" | "onWarning"
>;

export type SemihostResult =
  /** `value` goes to r0. */
  | { kind: "return"; value: number }
  /** `message` explains an abnormal exit. */
  | { kind: "exit"; status: number; message?: string }
  /** Inherited stdin has nothing yet. Nothing has changed; repeat the call later. */
  | { kind: "wait" };

const MAX_LINE_BYTES = 4096;

/** Every run starts at 2000-01-01 00:00 UTC. */
const epochSeconds = 946_684_800;

/** Arm's semihosting interface, version 2, for 32-bit guests. */
export class Semihost {
  private readonly commandLine: Uint8Array;
  private readonly files: GuestFileSystem;
  private input: ConsoleInput;
  readonly output: ConsoleOutput;
  private readonly failures: Failures;
  private readonly io: HandleCalls;

  constructor(
    private readonly target: SemihostTarget,
    private readonly options: SemihostOptions,
  ) {
    const { programName, args = [], root = ".", stdin = new Uint8Array() } = options;
    this.commandLine = Buffer.from(`${joinCommandLine(programName, args, options.image)}\0`);
    this.files = new GuestFileSystem(root, options.scratch);
    this.input = new ConsoleInput(stdin === "inherit" ? pollStdin : stdin, options.onStdinRead);
    this.output = new ConsoleOutput({
      stdout: options.stdout ?? ((bytes) => writeFully(1, bytes)),
      stderr: options.stderr ?? ((bytes) => writeFully(2, bytes)),
    });
    this.failures = new Failures((warning) => {
      this.flush();
      options.onWarning?.(warning);
    });
    this.io = new HandleCalls(target, this.files, this.failures, this.input, this.output);
  }

  /** Serves the call with `operation` from r0 and `parameter` from r1. */
  call(operation: number, parameter: number): SemihostResult {
    const result = this.failures.attempt(-1, () => this.serve(operation >>> 0, parameter >>> 0));
    if (typeof result !== "number") this.flush();
    if (this.output.pipeClosed) return { kind: "exit", status: ClosedPipe.status };
    if (result === "wait") return { kind: "wait" };
    return typeof result === "number" ? { kind: "return", value: result >>> 0 } : result;
  }

  /** From now on its output joins the other's, in order, and a UART reads the other's input. */
  shareConsoleOf(other: Semihost): void {
    this.input = other.input;
    if (other !== this) this.output.forwardTo(other.output);
  }

  /** These two are for a UART. */
  writeConsole(byte: number): void {
    this.output.write("stdout", Uint8Array.of(byte));
  }

  readConsoleLine(): Uint8Array | undefined {
    return this.input.read(MAX_LINE_BYTES);
  }

  /** Whether the reader of the output has gone. */
  get pipeClosed(): boolean {
    return this.output.pipeClosed;
  }

  /** Delivers buffered console output. Exits and waits do so themselves. */
  flush(): void {
    this.output.flush();
  }

  close(): void {
    this.io.handles.closeAll();
    this.flush();
  }

  private serve(operation: number, parameter: number): number | "wait" | SemihostResult {
    const { target } = this;
    const fields = (count: number): number[] => readFields(target, parameter, count);
    const text = (field: number): string => {
      const [address, lengthBytes] = readFields(target, parameter + 4 * field, 2);
      return readText(target, address, lengthBytes);
    };
    switch (operation) {
      case Operation.open:
        return this.io.open(fields(3));
      case Operation.close:
        this.io.handles.close(fields(1)[0]);
        return 0;
      case Operation.writeC:
        this.output.write("stdout", target.read(parameter, 1));
        return 0;
      case Operation.write0:
        this.output.write("stdout", readUntilNull(target, parameter));
        return 0;
      case Operation.write:
        return this.io.write(fields(3));
      case Operation.read:
        return this.io.read(fields(3));
      case Operation.readC:
        return this.io.readCharacter();
      case Operation.isError:
        return fields(1)[0] >>> 31;
      case Operation.isTty:
        return Number(this.io.handles.get(fields(1)[0]).interactive);
      case Operation.seek:
        return this.io.seek(fields(2));
      case Operation.fileLength:
        return this.io.fileLength(fields(1));
      case Operation.temporaryName:
        return this.temporaryName(fields(3));
      case Operation.remove:
        this.files.remove(text(0));
        return 0;
      case Operation.rename:
        this.files.rename(text(0), text(2));
        return 0;
      case Operation.clock:
        return Math.floor((target.cycles() * 100) / target.clockHz);
      case Operation.time:
        return epochSeconds + Math.floor(target.cycles() / target.clockHz);
      case Operation.system:
        return this.system(text(0));
      case Operation.errno:
        return this.failures.errno;
      case Operation.commandLine:
        return this.giveCommandLine(parameter);
      case Operation.heapInfo: {
        const { heapBase, heapLimit, stackBase, stackLimit } = target.heap;
        // picolibc passes the block itself, zeroed, where the specification asks for a pointer to it.
        writeFields(target, fields(1)[0] || parameter, [heapBase, heapLimit, stackBase, stackLimit]);
        return 0;
      }
      case Operation.exit:
        return { kind: "exit", ...describeExit(parameter) };
      case Operation.exitExtended: {
        const [reason, subcode] = fields(2);
        return { kind: "exit", ...describeExit(reason, subcode) };
      }
      case Operation.elapsed:
        writeFields(target, parameter, [target.cycles() % 2 ** 32, Math.floor(target.cycles() / 2 ** 32)]);
        return 0;
      case Operation.tickFrequency:
        return target.clockHz < 2 ** 32 ? Math.round(target.clockHz) : -1;
      default:
        throw new GuestFault(
          `unknown semihosting operation ${hex32(operation)}`,
          "r0 must hold the operation's number",
        );
    }
  }

  private temporaryName([address, identifier, capacityBytes]: number[]): number {
    const name = Buffer.from(`${temporaryPrefix}${identifier}\0`);
    if (identifier > 255 || name.length > capacityBytes) throw new CallError("EINVAL");
    this.target.write(address, name);
    return 0;
  }

  private system(command: string): number {
    if (!this.options.allowSystem) {
      throw new CallError("EPERM", `refused the guest's host command ${JSON.stringify(command)} (see --allow-system)`);
    }
    this.flush();
    return runHostCommand(command, this.files.writableFolder, this.output);
  }

  private giveCommandLine(blockAddress: number): number {
    const [address, capacityBytes] = readFields(this.target, blockAddress, 2);
    const sizeBytes = this.commandLine.length;
    if (sizeBytes > capacityBytes) {
      if (!this.options.args?.length) throw new CallError("E2BIG");
      // Start-up code ignores a failure here, and would run the program without its arguments.
      throw new InputError(
        `the guest's command line takes ${sizeBytes} bytes, but its buffer holds ${capacityBytes}; shorten the arguments`,
      );
    }
    this.target.write(address, this.commandLine);
    writeFields(this.target, blockAddress, [address, sizeBytes - 1]);
    return 0;
  }
}
