import { writeFileSync } from "node:fs";
import writeFileAtomic from "write-file-atomic";
import { writeFully } from "../../glue/semihosting/host-streams.js";
import { formatOfFile, loadRenderer, renderJson, requireFit } from "../report/formats.js";
import type { Saved } from "../report/saved.js";
import { checkDestination, explainingErrors } from "./destination.js";

/** Each file's name gives its format. One that fails does not keep the others from being written. */
export async function prepareReports(
  paths: readonly string[],
  inputFiles: readonly string[],
  profileCount = 0,
): Promise<(report: Saved) => void> {
  for (const path of paths) requireFit(formatOfFile(path), profileCount, `--report ${path}`);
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

/** Checks the path now. The function that it returns writes the file whole or not at all. */
function prepareFile(path: string, noun: string, inputFiles: readonly string[]): (text: string) => void {
  const destination = checkDestination(path, noun, inputFiles);
  return (text) =>
    explainingErrors(path, noun, () => {
      if (destination.kind === "own stream") writeFully(destination.fd, Buffer.from(text));
      else if (destination.kind === "special") writeFileSync(path, text);
      else writeFileAtomic.sync(path, text);
    });
}
