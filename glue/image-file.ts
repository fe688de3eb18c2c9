import { closeSync, constants, fstatSync, openSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { defaultCpuFor } from "../iss/cpus.js";
import { type Image, parseImage } from "../iss/elf/image.js";
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type { ImageIdentity } from "./api.js";
import { demangle } from "./demangle.js";
import { describeFileError } from "./file-errors.js";

const nameOfBytes = "image";

/** Reads an image that Tandem can run, from a path or from its bytes. `name` is the path as given. */
export function readImage(image: string | Uint8Array): { name: string; image: Image } {
  const name = typeof image === "string" ? image : nameOfBytes;
  if (name === "") throw new InputError("the image's name is empty");
  try {
    const parsed = parseImage(typeof image === "string" ? readRegularFile(image) : image, demangle);
    defaultCpuFor(parsed);
    return { name, image: parsed };
  } catch (error) {
    const cause = error instanceof InputError ? error.message : describeFileError(error);
    throw new InputError(`${printable(name)}: ${cause}`);
  }
}

/** The hash covers the entry point and what is loaded where, so symbols and debug sections do not change it. */
export function identify(name: string, { entry, segments }: Image): ImageIdentity {
  // Loaded late, as it takes some milliseconds.
  const { createHash } = createRequire(import.meta.url)("node:crypto") as typeof import("node:crypto");
  const hash = createHash("sha256").update(`${entry};`);
  for (const { loadAddress, runAddress, memoryBytes, bytes } of segments) {
    hash.update(`${loadAddress},${runAddress},${memoryBytes},${bytes.length};`).update(withoutSectionTable(bytes));
  }
  return { name, sha256: hash.digest("hex") };
}

/** A segment may begin with the file's own header, whose fields about sections change when the file is stripped. */
function withoutSectionTable(bytes: Uint8Array): Uint8Array {
  if (Buffer.from(bytes.subarray(0, 4)).toString("latin1") !== "\x7fELF") return bytes;
  return new Uint8Array(bytes).fill(0, 32, 36).fill(0, 46, 52);
}

function readRegularFile(path: string): Uint8Array {
  // Opening a FIFO would block, and a device may have no end.
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(fd);
    if (!stats.isFile()) throw new InputError(stats.isDirectory() ? "it is a folder" : "it is not a regular file");
    return readFileSync(fd);
  } finally {
    closeSync(fd);
  }
}
