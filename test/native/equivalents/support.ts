import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, expect, vi } from "vitest";
import { InputError } from "../../../iss/errors.js";
import { buildEquivalents } from "../../../native/equivalents/build.js";

export const placeAt = (baseAddress) => ({ baseAddress, limitAddress: baseAddress + 2 ** 24 });
export const PLACE = placeAt(0x76000000);

export const newMemory = () => new WebAssembly.Memory({ initial: 65536, maximum: 65536 });

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "tandem-equivalents-"));
  vi.stubEnv("TANDEM_CACHE", join(folder, "cache"));
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

/** In a folder of the running test's own. */
export const pathOf = (name) => join(folder, name);

export function write(name, contents) {
  mkdirSync(dirname(pathOf(name)), { recursive: true });
  writeFileSync(pathOf(name), contents);
  return pathOf(name);
}

/** The message with which the file is refused, without the test's folder. */
export async function refusalOf(file) {
  const error = await buildEquivalents(file, PLACE).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).not.toContain("\n");
  return error.message.replaceAll(pathOf("/"), "");
}
