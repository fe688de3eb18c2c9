/** What a handle can stand for. */
import { closeSync, fstatSync, readSync, writeSync } from "node:fs";
import type { ConsoleInput } from "./console-input.js";
import type { ConsoleOutput, OutputStream } from "./console-output.js";
import { CallError } from "./errno.js";

export interface OpenFile {
  /** True for the console whatever the host's streams are, as it decides how the guest buffers, and so its cycles. */
  readonly interactive: boolean;
  /** Undefined means that the bytes have not arrived yet. */
  read?(limitBytes: number): Uint8Array | undefined;
  /** Returns how many bytes were written. */
  write?(bytes: Uint8Array): number;
  seek?(position: number): void;
  lengthBytes(): number;
  close?(): void;
}

export function consoleReader(input: ConsoleInput): OpenFile {
  return { interactive: true, read: (limitBytes) => input.read(limitBytes), lengthBytes: () => 0 };
}

export function consoleWriter(output: ConsoleOutput, stream: OutputStream): OpenFile {
  return {
    interactive: true,
    write(bytes) {
      output.write(stream, bytes);
      return bytes.length;
    },
    lengthBytes: () => 0,
  };
}

const exitExtended = 1 << 0;
const separateStderr = 1 << 1;
const features = Uint8Array.of(...Buffer.from("SHFB"), exitExtended | separateStderr);

export function featuresFile(): OpenFile {
  let position = 0;
  return {
    interactive: false,
    read(limitBytes) {
      const bytes = features.subarray(position, position + limitBytes);
      position += bytes.length;
      return bytes;
    },
    seek: (to) => void (position = to),
    lengthBytes: () => features.length,
  };
}

/** SYS_FLEN could not tell a larger size from a failure. */
export const maxFileBytes = 2 ** 31 - 1;

export function diskFile(fd: number, appends: boolean): OpenFile {
  let position = 0;
  const lengthBytes = (): number => fstatSync(fd).size;
  return {
    interactive: false,
    read(limitBytes) {
      const buffer = Buffer.allocUnsafe(Math.max(1, Math.min(limitBytes, lengthBytes() - position, maxFileBytes)));
      const readBytes = readSync(fd, buffer, 0, buffer.length, position);
      position += readBytes;
      return buffer.subarray(0, readBytes);
    },
    write(bytes) {
      if (appends) position = lengthBytes();
      if (position >= maxFileBytes) throw new CallError("EFBIG");
      const writtenBytes = writeSync(fd, bytes, 0, Math.min(bytes.length, maxFileBytes - position), position);
      position += writtenBytes;
      return writtenBytes;
    },
    seek: (to) => void (position = to),
    lengthBytes,
    close: () => closeSync(fd),
  };
}

const maxHandles = 256;

export class HandleTable {
  private readonly files: Map<number, OpenFile>;
  private readonly firstFreeHandle: number;

  /** `standard` is open from the start, because picolibc's `read` and `write` pass 0, 1 and 2 on as handles. */
  constructor(standard: OpenFile[]) {
    this.files = new Map(standard.entries());
    this.firstFreeHandle = standard.length;
  }

  /** Calls `open` only when there is room, as opening may create or empty a file. */
  add(open: () => OpenFile): number {
    let handle = this.firstFreeHandle;
    while (this.files.has(handle)) handle++;
    if (handle >= maxHandles) throw new CallError("EMFILE");
    this.files.set(handle, open());
    return handle;
  }

  get(handle: number): OpenFile {
    const file = this.files.get(handle);
    if (!file) throw new CallError("EBADF");
    return file;
  }

  close(handle: number): void {
    const file = this.get(handle);
    this.files.delete(handle);
    file.close?.();
  }

  closeAll(): void {
    for (const handle of this.files.keys()) this.close(handle);
  }
}
