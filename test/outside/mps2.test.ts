import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, results, runOnce } from "../support/library.js";
import { projectFile } from "../tools/tandem.js";

test.each([
  ["mps2-an385", "cortex-m3"],
  ["mps2-an386", "cortex-m4"],
])("the devices of %s behave as QEMU's", async (platform, cpu) => {
  const image = join(folder, `${platform}.elf`);
  const layout = "-Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,-e0x101";
  const source = projectFile("test/outside/programs/mps2.c");
  execFileSync("arm-none-eabi-gcc", [`-mcpu=${cpu}`, "-O1", "-nostdlib", layout, source, "-o", image]);
  const qemu = ["-M", platform, "-semihosting", "-nographic", "-icount", "shift=5,sleep=off", "-kernel", image];
  const output = execFileSync("qemu-system-arm", qemu, { encoding: "utf8", timeout: 60_000 });
  expect(output).toContain("thousands of clocks 0000007d\nhundreds of reference ticks 00000032\n");
  const interpreted = results(await runOnce(image, { native: "none" }, { platform }));
  expect(interpreted).toMatchObject({ exitCode: 0, output });
  expect(results(await runOnce(image, { native: "all" }, { platform }))).toEqual(interpreted);
});
