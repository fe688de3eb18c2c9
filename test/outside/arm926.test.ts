import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { firmwareText, folder, results, runOnce } from "../support/library.js";
import { firmware, projectFile, Workplace } from "../tools/tandem.js";

const image = join(folder, "start-up.elf");

beforeAll(() => {
  const source = projectFile("test/outside/arm926/start-up.c");
  execFileSync("arm-none-eabi-gcc", ["-mcpu=arm926ej-s", "-O1", "--specs=rdimon.specs", source, "-o", image]);
});

async function onEveryEngine(file: string, options: Parameters<typeof runOnce>[2]) {
  const expected = results(await runOnce(file, { native: "none" }, options));
  for (const native of ["auto", "all"] as const)
    expect(results(await runOnce(file, { native }, options))).toEqual(expected);
  return expected;
}

test.each([
  ["registers", "control 107c"],
  ["exceptions", "user mode: vector 04, link +4"],
  ["alignment", "ldr: vector 10, link +8, base +0"],
])("start-up code sees what it sees on QEMU: %s", async (part, line) => {
  const machine = ["-M", "versatilepb", "-cpu", "arm926", "-semihosting", "-nographic", "-audiodev", "none,id=silent"];
  const { status, stdout } = new Workplace().execute("qemu-system-arm", [
    ...machine,
    "-kernel",
    image,
    "-append",
    part,
  ]);
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining(line) });
  expect(await onEveryEngine(image, { args: [part] })).toMatchObject({ exitCode: 0, output: stdout });
});

// QEMU's board has no memory there.
test("the V bit moves the vectors", async () => {
  const output = "high: vector 84, link +4, base +0\nlow: vector 04, link +4, base +0\n";
  expect(await onEveryEngine(image, { args: ["high"], ram: [0xffff0000] })).toMatchObject({ exitCode: 0, output });
});

test.each([
  ["mmu", "the MMU is not supported"],
  ["wait", "deadlock: cpu waits for an interrupt"],
])("%s ends the run with its cause", (part, cause) => {
  const result = new Workplace().tandem(["run", image, "--quiet", "--", part]);
  expect(result).toMatchObject({ status: 126, stderr: expect.stringContaining(cause) });
});

test("the RTOS for ARMv4T runs on an ARM926", async () => {
  const result = await onEveryEngine(firmware("rtos.arm"), { cpu: "arm926", platform: "realview-eb" });
  expect(result).toMatchObject({ exitCode: 0, output: firmwareText("rtos/expected.txt") });
});
