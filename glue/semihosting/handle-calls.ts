import { GuestFault } from "../../iss/errors.js";
import type { ConsoleInput } from "./console-input.js";
import type { ConsoleOutput } from "./console-output.js";
import { CallError, type Failures } from "./errno.js";
import { type GuestFileSystem, openModes } from "./file-system.js";
import {
  consoleReader,
  consoleWriter,
  diskFile,
  featuresFile,
  HandleTable,
  maxFileBytes,
  type OpenFile,
} from "./open-files.js";
import { type GuestMemory, readText } from "./parameters.js";

const maxCharactersPastEnd = 10_000;

/** The calls that open, read and write files and the console. Each takes the fields of its parameter block. */
export class HandleCalls {
  readonly handles: HandleTable;
  private readonly console: OpenFile[];
  private charactersPastEnd = 0;

  constructor(
    private readonly memory: GuestMemory,
    private readonly files: GuestFileSystem,
    private readonly failures: Failures,
    private readonly input: ConsoleInput,
    output: ConsoleOutput,
  ) {
    this.console = [consoleReader(input), consoleWriter(output, "stdout"), consoleWriter(output, "stderr")];
    this.handles = new HandleTable(this.console);
  }

  open([nameAddress, modeNumber, nameBytes]: number[]): number {
    const name = readText(this.memory, nameAddress, nameBytes);
    const mode = openModes.at(modeNumber >>> 1);
    if (!mode) throw new CallError("EINVAL");
    return this.handles.add(() => {
      // Reading, writing and appending select stdin, stdout and stderr.
      if (name === ":tt") return this.console["rwa".indexOf(mode[0])];
      if (name !== ":semihosting-features") return diskFile(this.files.open(name, mode), mode.startsWith("a"));
      if (mode !== "r") throw new CallError("EACCES");
      return featuresFile();
    });
  }

  /** Like `write`, returns how many bytes are left, also after a failure. */
  read([handle, address, lengthBytes]: number[]): number | "wait" {
    return this.failures.attempt(lengthBytes, () => {
      const file = this.handles.get(handle);
      if (!file.read) throw new CallError("EBADF");
      if (lengthBytes === 0) return 0;
      this.memory.requireRam(address, lengthBytes);
      const bytes = file.read(lengthBytes);
      if (!bytes) return "wait" as const;
      if (bytes.length > 0) this.memory.write(address, bytes);
      return lengthBytes - bytes.length;
    });
  }

  write([handle, address, lengthBytes]: number[]): number {
    return this.failures.attempt(lengthBytes, () => {
      const file = this.handles.get(handle);
      if (!file.write) throw new CallError("EBADF");
      return lengthBytes === 0 ? 0 : lengthBytes - file.write(this.memory.read(address, lengthBytes));
    });
  }

  readCharacter(): number | "wait" {
    const bytes = this.input.read(1);
    if (!bytes) return "wait";
    if (bytes.length > 0) return bytes[0];
    // The specification gives this call no way to report the end, and picolibc takes -1 for the byte 255.
    if (++this.charactersPastEnd <= maxCharactersPastEnd) return -1;
    throw new GuestFault(
      "the guest keeps calling SYS_READC after the end of its input",
      "picolibc's getchar cannot see the end; use read(0, ...), which can",
    );
  }

  seek([handle, position]: number[]): number {
    const file = this.handles.get(handle);
    if (!file.seek) throw new CallError("ESPIPE");
    if (position > maxFileBytes) throw new CallError("EINVAL");
    file.seek(position);
    return 0;
  }

  fileLength([handle]: number[]): number {
    const lengthBytes = this.handles.get(handle).lengthBytes();
    if (lengthBytes > maxFileBytes) throw new CallError("EOVERFLOW");
    return lengthBytes;
  }
}
