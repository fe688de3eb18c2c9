import fc from "fast-check";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Operation } from "../../../glue/semihosting/operations.js";
import { InputError } from "../../../iss/errors.js";
import { errno, folders, Guest } from "./guest.js";

describe("files", () => {
  test("are written, appended to, sought, renamed and removed", () => {
    const { root } = folders();
    const guest = new Guest({ root });
    const file = guest.open("é.txt", "w+b");
    guest.call(Operation.write, file, "abcdef");
    guest.call(Operation.seek, file, 2);
    expect([guest.read(file, 3), guest.read(file, 3), guest.read(file, 3)]).toEqual(["cde", "f", ""]);
    const tail = guest.open("é.txt", "a");
    guest.call(Operation.seek, tail, 0);
    guest.call(Operation.write, tail, "g");
    guest.call(Operation.write, guest.open("é.txt", "r+"), "A");
    expect([guest.call(Operation.fileLength, file), guest.call(Operation.isTty, file)]).toEqual([7, 0]);
    expect(guest.call(Operation.rename, "é.txt", "new")).toBe(0);
    expect(readFileSync(join(root, "new"), "utf8")).toBe("Abcdefg");
    expect(guest.call(Operation.remove, "new")).toBe(0);
    expect(readdirSync(root)).toEqual([]);
    guest.host.close();
  });

  test("report failures with newlib's numbers", () => {
    const guest = new Guest({ root: folders().root });
    expect([guest.open("missing", "r+"), guest.errno]).toEqual([-1, errno.ENOENT]);
    expect([guest.open("x".repeat(300), "w"), guest.errno]).toEqual([-1, 91]);
    expect([guest.open(".", "r"), guest.errno]).toEqual([-1, errno.EISDIR]);
    expect([guest.call(Operation.close, 99), guest.errno]).toEqual([-1, errno.EBADF]);
    expect([guest.open("a", "no such mode"), guest.errno]).toEqual([-1, errno.EINVAL]);
    expect([guest.read(guest.open("a", "w"), 4), guest.errno]).toEqual(["", errno.EBADF]);
    expect(guest.call(Operation.write, guest.open("a", "r"), "four")).toBe(4);
    expect(guest.warnings).toEqual([]);
    guest.host.close();
  });

  test("have a limited number of handles, which are reused", () => {
    const { root } = folders();
    const guest = new Guest({ root });
    for (let handle = 3; handle < 256; handle++) expect(guest.open(":tt", "r")).toBe(handle);
    expect([guest.open("a", "w"), guest.errno, readdirSync(root)]).toEqual([-1, errno.EMFILE, []]);
    guest.call(Operation.close, 7);
    expect(guest.open(":tt", "r")).toBe(7);
  });

  test("with temporary names stay in the root", () => {
    const { root } = folders();
    const guest = new Guest({ root });
    const buffer = guest.put(new Uint8Array(32));
    expect(guest.call(Operation.temporaryName, buffer, 7, 4)).toBe(-1);
    expect(guest.call(Operation.temporaryName, buffer, 7, 32)).toBe(0);
    guest.open(guest.ram.toString("utf8", buffer, guest.ram.indexOf(0, buffer)), "w");
    guest.open("/tmp/t1.0", "w");
    expect(readdirSync(root).sort()).toEqual([".tandem-tmp-7", ".tandem-tmp-t1.0"]);
    guest.host.close();
  });
});

describe("confinement", () => {
  function setUp() {
    const { root, outside } = folders();
    writeFileSync(join(outside, "secret"), "secret");
    mkdirSync(join(outside, "root-twin"));
    mkdirSync(join(root, "sub"));
    writeFileSync(join(root, "mine"), "mine");
    const links = { up: "..", leak: "../secret", dangling: "../new", chain: "leak", loop: "loop", near: "sub/../mine" };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
    const untouched = () => {
      expect(readdirSync(outside, { withFileTypes: true }).filter((entry) => entry.isFile())).toHaveLength(1);
      expect(readdirSync(join(outside, "root-twin"))).toEqual([]);
      expect(readFileSync(join(outside, "secret"), "utf8")).toBe("secret");
    };
    return { root, outside, untouched, guest: new Guest({ root }) };
  }

  const escapes = ["../secret", "sub/../../new", "../root-twin/a", "../missing/a", "up/secret", "OUTSIDE/secret"];

  test.each([...escapes, "leak", "dangling", "chain"])("refuses to open %s, and warns once", (pattern) => {
    const { guest, outside, untouched } = setUp();
    for (const mode of ["r", "r+", "w", "a"]) {
      expect([guest.open(pattern.replace("OUTSIDE", outside), mode), guest.errno]).toEqual([-1, errno.EACCES]);
    }
    expect(guest.warnings).toEqual([expect.stringContaining("--root")]);
    untouched();
  });

  test.each(escapes)("refuses to remove or rename %s", (pattern) => {
    const { guest, outside, untouched } = setUp();
    const name = pattern.replace("OUTSIDE", outside);
    expect(guest.call(Operation.remove, name)).toBe(-1);
    expect(guest.call(Operation.rename, name, "taken")).toBe(-1);
    expect([guest.call(Operation.rename, "mine", name), guest.errno]).toEqual([-1, errno.EACCES]);
    untouched();
  });

  test("removes and replaces a link, not its target", () => {
    const { guest, untouched } = setUp();
    expect([guest.call(Operation.rename, "mine", "dangling"), guest.call(Operation.remove, "leak")]).toEqual([0, 0]);
    untouched();
  });

  test("allows every way to a file inside", () => {
    const { guest, root } = setUp();
    for (const name of ["./mine", "sub/../mine", "near", join(root, "mine")]) {
      expect(guest.read(guest.open(name, "r"), 9)).toBe("mine");
    }
    expect(guest.open("..two-dots", "w")).toBeGreaterThan(0);
    expect([guest.open("loop", "r"), guest.errno]).toEqual([-1, errno.ELOOP]);
    guest.host.close();
  });

  test("needs a root that exists", () => {
    expect(() => new Guest({ root: join(folders().root, "missing") })).toThrow(InputError);
  });
});

test("a scratch folder looks to the guest like the root, and leaves the root alone", () => {
  const { outside } = folders();
  const makeRoot = () => {
    const root = mkdtempSync(join(outside, "root-"));
    mkdirSync(join(root, "sub"));
    writeFileSync(join(root, "a"), "first");
    writeFileSync(join(root, "sub/b"), "second");
    symlinkSync("a", join(root, "link"));
    return root;
  };
  const name = fc.constantFrom("a", "sub/b", "sub/c", "d", "link", "sub", "none/e");
  const step = fc.tuple(fc.constantFrom("r", "r+", "w", "w+", "a", "a+", "remove", "rename"), name, name);
  const play = (guest: Guest, steps: string[][]) =>
    steps.map(([action, first, second]) => {
      if (action === "remove") return [guest.call(Operation.remove, first), guest.errno];
      if (action === "rename") return [guest.call(Operation.rename, first, second), guest.errno];
      const file = guest.open(first, action);
      const seen = [file, guest.errno, guest.read(file, 20), guest.call(Operation.write, file, second)];
      return [...seen, guest.call(Operation.fileLength, file), guest.call(Operation.close, file)];
    });

  const root = makeRoot();
  const property = fc.property(fc.array(step, { minLength: 8, maxLength: 20 }), (steps) => {
    const overlaid = new Guest({ root, scratch: mkdtempSync(join(outside, "scratch-")) });
    expect(play(overlaid, steps)).toEqual(play(new Guest({ root: makeRoot() }), steps));
  });
  fc.assert(property, { seed: 3, numRuns: 150 });
  expect(readdirSync(root, { recursive: true }).sort()).toEqual(["a", "link", "sub", "sub/b"]);
  expect(["a", "sub/b"].map((file) => readFileSync(join(root, file), "utf8"))).toEqual(["first", "second"]);
});
