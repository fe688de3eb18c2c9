/** The library. Whatever is exported here is a promise to its users. */
import type { LoadOptions, Simulator } from "./api.js";
import { readImage } from "./image-file.js";
import { loadSimulation } from "./simulation.js";

export { InputError } from "../iss/errors.js";
export type * from "./api.js";

/** Loads an ELF image from a path or from its bytes. Bad input rejects with an `InputError`. */
export async function load(source: string | Uint8Array, options: LoadOptions = {}): Promise<Simulator> {
  const { name, image } = readImage(source);
  return loadSimulation(name, image, options);
}
