import { join } from "node:path";
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { identify, readImage } from "../../glue/image-file.js";
import { InputError } from "../../iss/errors.js";
import { type ElfSpec, writeElf } from "../support/elf-writer.js";
import { folders } from "./semihosting/guest.js";

const plain: ElfSpec = { segments: [{ address: 0x8000, bytes: [1, 2, 3, 4, 5, 6, 7, 8] }] };
const hashOf = (spec: ElfSpec) => identify("a", readImage(writeElf(spec)).image).sha256;

test("errors start with the file's name", () => {
  const { root } = folders();
  writeFileSync(join(root, "empty"), "");
  writeFileSync(join(root, "v6"), writeElf({ ...plain, attributes: { 6: 6 } }));
  const causes = {
    missing: "no such file",
    ".": "it is a folder",
    empty: "the file is empty",
    "empty/a": "a part of the path is not a folder",
    v6: "the architecture ARMv6 is not supported",
  };
  for (const [name, cause] of Object.entries(causes)) {
    expect(() => readImage(join(root, name))).toThrow(InputError);
    expect(() => readImage(join(root, name))).toThrow(`${join(root, name)}: ${cause}`);
  }
  expect(() => readImage("two\nlines")).toThrow("two\\x0alines: no such file");
});

test("the identity follows what is loaded, and not the symbols", () => {
  expect(hashOf({ ...plain, symbols: [{ name: "main", address: 0x8000 }] })).toBe(hashOf(plain));
  const [segment] = plain.segments;
  const variants = [
    plain,
    { ...plain, entry: 0x8004 },
    { segments: [{ ...segment, bytes: [1, 2, 3, 4, 5, 6, 7, 9] }] },
    { segments: [{ ...segment, loadAddress: 0x9000 }] },
    { segments: [{ ...segment, memoryBytes: 64 }] },
  ];
  expect(new Set(variants.map(hashOf)).size).toBe(variants.length);
});
