import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, results, runOnce } from "../support/library.js";
import { Random, seeds } from "../support/random.js";
import { projectFile } from "../tools/tandem.js";

const BUILD = "-mcpu=cortex-m4 -mfloat-abi=hard -O2 -nostdlib -Wl,--section-start=.vectors=0,-Ttext=0x100,-ereset";
const QEMU = "-M mps2-an386 -nodefaults -display none -chardev stdio,id=out -semihosting-config enable=on,chardev=out";

test.each(seeds(1))("the FPU gives QEMU's results and flags in every mode (seed %i)", async (seed) => {
  const [source, image] = [projectFile("test/outside/programs/fpu.c"), join(folder, `fpu-${seed}.elf`)];
  execFileSync("arm-none-eabi-gcc", [...BUILD.split(" "), `-DSEED=${new Random(seed).word()}u`, source, "-o", image]);
  const output = execFileSync("qemu-system-arm", [...QEMU.split(" "), "-kernel", image], {
    encoding: "utf8",
    stdio: "pipe",
  });
  expect(output).toMatch(/^vadd [^]*\nold_lists/);
  const interpreted = results(await runOnce(image, { native: "none" }));
  expect(interpreted).toMatchObject({ exitCode: 0, output });
  for (const native of ["auto", "all"] as const) expect(results(await runOnce(image, { native }))).toEqual(interpreted);
});
