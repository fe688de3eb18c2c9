/** Where an output goes. It is checked first, so that no run is wasted on a file that cannot be saved. */
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";

/** Only a `file` may be replaced. That would lose the other output of an own stream, and break /dev/null or a pipe. */
export type Destination = { kind: "file"; realPath: string } | { kind: "own stream"; fd: 1 | 2 } | { kind: "special" };

export function checkDestination(path: string, noun: string, inputFiles: readonly string[]): Destination {
  if (path === "") throw new InputError(`the name of the ${noun} is empty`);
  return explainingErrors(path, noun, () => classify(path, inputFiles));
}

export function explainingErrors<Result>(path: string, noun: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof InputError ? error.message : describeFileError(error);
    throw new InputError(`cannot write the ${noun} to ${path}: ${cause}`);
  }
}

function classify(path: string, inputFiles: readonly string[]): Destination {
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith("/")) throw new InputError("it is a folder");
  if (existing) {
    if (existing.isFile() && [0, ...inputFiles].some((input) => isSameFile(input, existing))) {
      throw new InputError("it is an input of this run");
    }
    const fd = ([1, 2] as const).find((own) => isSameFile(own, existing));
    if (fd) return { kind: "own stream", fd };
    fs.accessSync(path, fs.constants.W_OK);
    if (!existing.isFile()) return { kind: "special" };
  }
  const realPath = existing ? fs.realpathSync(path) : path;
  // Only trying tells: permissions say nothing of read-only or special file systems.
  const probe = join(dirname(realPath), `.tandem-probe-${process.pid}`);
  fs.writeFileSync(probe, "", { flag: "wx" });
  fs.rmSync(probe);
  return { kind: "file", realPath };
}

function isSameFile(pathOrFd: string | number, other: fs.Stats): boolean {
  if (typeof pathOrFd === "string" && !fs.existsSync(pathOrFd)) return false;
  const { dev, ino } = typeof pathOrFd === "string" ? fs.statSync(pathOrFd) : fs.fstatSync(pathOrFd);
  return dev === other.dev && ino === other.ino;
}
