import * as fs from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { Argument, type Command } from "commander";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";
import { print } from "../output/streams.js";

interface Example {
  help: string;
  /** Below the package's `firmware/`, and below the working folder. */
  from: string;
  to: string;
  next: string[];
}

const EXAMPLES: Record<string, Example> = {
  starter: {
    help: "a C program, its image, a Makefile, an equivalent and a script",
    from: "starter",
    to: ".",
    next: [
      "tandem run app.elf                                  # its output, and its cycles",
      "tandem profile app.elf                              # where they go",
      "tandem run app.elf --impl equivalents.ts --verify   # crc32 in AssemblyScript",
      "make                                                # needs arm-none-eabi-gcc",
    ],
  },
  firmware: {
    help: "the folder firmware/, which the manual's commands use",
    from: ".",
    to: "firmware",
    next: [
      "tandem profile firmware/images/jpeg.arm.elf",
      "tandem sweep firmware/images/jpeg.arm.elf --impl firmware/jpeg/equivalents.ts --native dct,quantize",
      "tandem schedule firmware/cellphone/tasks.yaml",
    ],
  },
};

const MAX_LISTED_FILES = 8;
/** From the bundle in dist/. */
const FIRMWARE_FOLDER = fileURLToPath(new URL("../firmware", import.meta.url));

export function define(command: Command): void {
  const choices = Object.entries(EXAMPLES).map(([name, { help }]) => `  ${name.padEnd(10)}${help}`);
  command
    .description("copy a starter project, or the example firmware, into the working folder")
    .addArgument(new Argument("[name]", "what to copy").choices(Object.keys(EXAMPLES)).default("starter"))
    .addHelpText("after", `\nNames:\n${choices.join("\n")}\n\nIf any of the files exists, nothing is written.`)
    .action((name: string) => copyExample(EXAMPLES[name]));
}

function copyExample({ from, to, next }: Example): void {
  const source = join(FIRMWARE_FOLDER, from);
  const files = listFiles(source).map((path) => ({ from: path, to: join(to, relative(source, path)) }));
  const obstacles = [...new Set(files.flatMap(({ to }) => findObstacle(to) ?? []))];
  if (obstacles.length > 0) {
    const exist = obstacles.length === 1 ? "exists" : "exist";
    throw new InputError(`${list(obstacles)} already ${exist}, so nothing was written; try an empty folder`);
  }
  copyAll(files);
  const written = to === "." ? list(files.map(({ to }) => to)) : `${files.length} files to ${to}/`;
  print([`Wrote ${written}. Try:`, "", ...next.map((line) => `  ${line}`)]);
}

function listFiles(folder: string): string[] {
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? listFiles(join(folder, entry.name)) : join(folder, entry.name)))
    .sort();
}

/** Anything at the path, even a broken link, or something else than a folder on the way to it. */
function findObstacle(path: string, mayBeFolder = false): string | undefined {
  if (path === ".") return undefined;
  const above = findObstacle(dirname(path), true);
  if (above !== undefined) return above;
  try {
    if (!fs.lstatSync(path, { throwIfNoEntry: false })) return undefined;
    return mayBeFolder && fs.statSync(path, { throwIfNoEntry: false })?.isDirectory() ? undefined : path;
  } catch (error) {
    throw refusal(path, error);
  }
}

/** All or nothing. The copies do not take the originals' permissions, which may be read-only. */
function copyAll(files: { from: string; to: string }[]): void {
  const made: string[] = [];
  for (const { from, to } of files) {
    try {
      const newFolder = fs.mkdirSync(dirname(to), { recursive: true });
      if (newFolder !== undefined) made.push(newFolder);
      // This fails if the file has appeared meanwhile, which is then not ours to remove.
      fs.closeSync(fs.openSync(to, "wx"));
      made.push(to);
      fs.writeFileSync(to, fs.readFileSync(from));
    } catch (error) {
      for (const path of made.reverse()) fs.rmSync(path, { recursive: true, force: true });
      throw refusal(to, error);
    }
  }
}

function refusal(path: string, error: unknown): InputError {
  return new InputError(`cannot write ${path}: ${describeFileError(error)}; nothing was written`);
}

function list(paths: string[]): string {
  const shown = paths.slice(0, MAX_LISTED_FILES);
  return shown.join(", ") + (paths.length > shown.length ? ` and ${paths.length - shown.length} more` : "");
}
