import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { firmware, projectFile, Workplace } from "./tandem.js";

const jpeg = firmware("jpeg.arm");

/** Runs the benchmark where `qemu-arm` is a shell script, or is missing. */
function bench(script?: string) {
  const place = new Workplace(script ? { "qemu-arm": `#!/bin/sh\n${script}\n` } : {});
  if (script) chmodSync(place.path("qemu-arm"), 0o755);
  const args = [projectFile("dist/bench.js"), jpeg, "--seconds", "1ns", "--runs", "1"];
  return place.execute(process.execPath, args, { env: { PATH: place.folder } });
}

test("outputs are compared, apart from the guest's count of cycles", () => {
  const { stdout } = new Workplace().tandem(["run", jpeg]);
  const same = bench(`printf '${stdout}'; echo cycles 5 >&2`);
  expect(same.status).toBe(0);
  for (const mode of ["auto", "none"]) {
    expect(same.stdout).toMatch(new RegExp(`^jpeg.arm.elf +${mode} .* [1-9]\\d+ MB +same$`, "m"));
    expect(same.stdout).toContain(`--native ${mode}: geometric mean`);
  }
  expect(bench("echo other")).toMatchObject({ status: 1, stdout: expect.stringContaining("DIFFERS") });
});

test("a missing or failing QEMU is named", () => {
  expect(bench()).toMatchObject({ status: 125, stderr: expect.stringContaining("install qemu-user") });
  expect(bench("exit 9")).toMatchObject({ status: 125, stderr: expect.stringContaining("ended with status 9") });
});
