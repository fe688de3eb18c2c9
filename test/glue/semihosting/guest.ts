import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { Operation } from "../../../glue/semihosting/operations.js";
import { Semihost, type SemihostOptions } from "../../../glue/semihosting/semihost.js";
import { GuestFault } from "../../../iss/errors.js";

export const errno = { EPERM: 1, ENOENT: 2, EBADF: 9, EACCES: 13, EISDIR: 21, EINVAL: 22, EMFILE: 24, ELOOP: 92 };
const modes = ["r", "rb", "r+", "r+b", "w", "wb", "w+", "w+b", "a", "ab", "a+", "a+b"];

/** A fresh folder with an empty `root` inside it, removed after the test. */
export function folders() {
  const outside = mkdtempSync(join(tmpdir(), "tandem-test-"));
  onTestFinished(() => rmSync(outside, { recursive: true }));
  const root = join(outside, "root");
  mkdirSync(root);
  return { outside, root };
}

/** Makes semihosting calls as a C library would, from a small RAM. */
export class Guest {
  readonly ram = Buffer.alloc(1 << 19);
  readonly output: [string, string][] = [];
  readonly warnings: string[] = [];
  readonly host: Semihost;
  cycles = 0;
  private free = 16;

  constructor(options: Partial<SemihostOptions> = {}) {
    const requireRam = (address: number, length: number) => {
      if (address + length > this.ram.length) throw new GuestFault("outside RAM");
    };
    const read = (address: number, length: number) => {
      requireRam(address, length);
      return this.ram.subarray(address, address + length);
    };
    this.host = new Semihost(
      {
        read,
        write: (address, bytes) => read(address, bytes.length).set(bytes),
        requireRam,
        cycles: () => this.cycles,
        clockHz: 48e6,
        heap: { heapBase: 1, heapLimit: 2, stackBase: 0xf0000000, stackLimit: 4 },
      },
      {
        programName: "app.elf",
        stdout: (bytes) => this.output.push(["stdout", Buffer.from(bytes).toString()]),
        stderr: (bytes) => this.output.push(["stderr", Buffer.from(bytes).toString()]),
        onWarning: (text) => this.warnings.push(text),
        ...options,
      },
    );
  }

  put(data: string | Uint8Array) {
    const address = this.free;
    const bytes = Buffer.from(data);
    this.ram.set(bytes, address);
    this.free += bytes.length + 1;
    return address;
  }

  block(...fields: number[]) {
    return this.put(new Uint8Array(Uint32Array.from(fields).buffer));
  }

  /** The signed value of a call that returns. */
  raw(operation: number, parameter = 0) {
    const result = this.host.call(operation, parameter);
    if (result.kind !== "return") throw new Error(`the call gave ${result.kind}`);
    return result.value | 0;
  }

  /** A string stands for two fields: its address and its length. */
  call(operation: number, ...fields: (number | string)[]) {
    const words = fields.flatMap((field) =>
      typeof field === "string" ? [this.put(field), Buffer.byteLength(field)] : field,
    );
    return this.raw(operation, this.block(...words));
  }

  open(name: string, mode: string) {
    return this.call(Operation.open, this.put(name), modes.indexOf(mode), Buffer.byteLength(name));
  }

  read(handle: number, length: number) {
    const address = this.put(new Uint8Array(length));
    const left = this.call(Operation.read, handle, address, length);
    return this.ram.toString("latin1", address, address + length - left);
  }

  get errno() {
    return this.raw(Operation.errno);
  }
}
