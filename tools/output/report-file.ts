import * as fs from "node:fs";
import { dirname, join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";
import { writeFully } from "../../glue/semihosting/host-streams.js";
import { formatOfFile, loadRenderer, renderJson } from "../report/formats.js";
import type { Saved } from "../report/saved.js";

/** Each file's name gives its format. One that fails does not keep the others from being written. */
export async function prepareReports(
  paths: readonly string[],
  inputFiles: readonly string[],
): Promise<(report: Saved) => void> {
  const writers = paths.map((path) => prepareFile(path, "report", inputFiles));
  const renderers = await Promise.all(paths.map((path) => loadRenderer(formatOfFile(path))));
  return (report) => {
    const errors: unknown[] = [];
    writers.forEach((write, index) => {
      try {
        write(renderers[index](report));
      } catch (error) {
        errors.push(error);
      }
    });
    if (errors.length > 0) throw errors[0];
  };
}

export function prepareJson(path: string, noun: string, inputFiles: readonly string[]): (contents: object) => void {
  const write = prepareFile(path, noun, inputFiles);
  return (contents) => write(renderJson(contents));
}

/**
 * Checks the path now, so that no run is wasted on a file that cannot be saved. The function that it returns writes
 * the file whole or not at all.
 */
function prepareFile(path: string, noun: string, inputFiles: readonly string[]): (text: string) => void {
  if (path === "") throw new InputError(`the name of the ${noun} is empty`);
  const write = explainingErrors(path, noun, () => chooseWriter(path, inputFiles));
  return (text) => explainingErrors(path, noun, () => write(Buffer.from(text)));
}

function chooseWriter(path: string, inputFiles: readonly string[]): (bytes: Buffer) => void {
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith("/")) throw new InputError("it is a folder");
  if (existing) {
    if (existing.isFile() && [0, ...inputFiles].some((input) => isSameFile(input, existing))) {
      throw new InputError("it is an input of this run");
    }
    // Replacing a stream, as /dev/stdout or /dev/null, would lose other output or break the system.
    const ownStream = ([1, 2] as const).find((fd) => isSameFile(fd, existing));
    if (ownStream) return (bytes) => writeFully(ownStream, bytes);
    fs.accessSync(path, fs.constants.W_OK);
    if (!existing.isFile()) return (bytes) => fs.writeFileSync(path, bytes);
  }
  // Only trying tells: permissions say nothing of read-only or special file systems.
  const probe = join(dirname(existing ? fs.realpathSync(path) : path), `.tandem-probe-${process.pid}`);
  fs.writeFileSync(probe, "", { flag: "wx" });
  fs.rmSync(probe);
  return (bytes) => writeFileAtomic.sync(path, bytes);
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
