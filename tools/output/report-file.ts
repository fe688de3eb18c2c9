import * as fs from "node:fs";
import { dirname, join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";
import { writeFully } from "../../glue/semihosting/host-streams.js";

/**
 * Checks the path now, so that no run is wasted on a report that cannot be saved. The function that it returns
 * writes the report whole or not at all.
 */
export function prepareReport(path: string, noun: string, inputFiles: readonly string[]): (report: object) => void {
  if (path === "") throw new InputError(`the name of the ${noun} is empty`);
  const write = explainingErrors(path, noun, () => chooseWriter(path, inputFiles));
  return (report) => explainingErrors(path, noun, () => write(Buffer.from(`${JSON.stringify(report, null, 2)}\n`)));
}

function chooseWriter(path: string, inputFiles: readonly string[]): (json: Buffer) => void {
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith("/")) throw new InputError("it is a folder");
  if (existing) {
    if (existing.isFile() && [0, ...inputFiles].some((input) => isSameFile(input, existing))) {
      throw new InputError("it is an input of this run");
    }
    // Replacing a stream, as /dev/stdout or /dev/null, would lose other output or break the system.
    const ownStream = ([1, 2] as const).find((fd) => isSameFile(fd, existing));
    if (ownStream) return (json) => writeFully(ownStream, json);
    fs.accessSync(path, fs.constants.W_OK);
    if (!existing.isFile()) return (json) => fs.writeFileSync(path, json);
  }
  // Only trying tells: permissions say nothing of read-only or special file systems.
  const probe = join(dirname(existing ? fs.realpathSync(path) : path), `.tandem-probe-${process.pid}`);
  fs.writeFileSync(probe, "", { flag: "wx" });
  fs.rmSync(probe);
  return (json) => writeFileAtomic.sync(path, json);
}

function isSameFile(pathOrFd: string | number, other: fs.Stats): boolean {
  if (typeof pathOrFd === "string" && !fs.existsSync(pathOrFd)) return false;
  const { dev, ino } = typeof pathOrFd === "string" ? fs.statSync(pathOrFd) : fs.fstatSync(pathOrFd);
  return dev === other.dev && ino === other.ino;
}

function explainingErrors<Result>(path: string, noun: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof InputError ? error.message : describeFileError(error);
    throw new InputError(`cannot write the ${noun} to ${path}: ${cause}`);
  }
}
