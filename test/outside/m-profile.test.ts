import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, results, runOnce } from "../support/library.js";
import { projectFile } from "../tools/tandem.js";

const BUILD = "-O1 -ffreestanding -nostdlib -Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,-ereset";
const QEMU = "-nodefaults -display none -chardev stdio,id=out -semihosting-config enable=on,chardev=out";

test.each([
  ["mps2-an385", "-mcpu=cortex-m3"],
  ["mps2-an386", "-mcpu=cortex-m4 -mfloat-abi=hard"],
])("exceptions, faults and the system's registers are as on QEMU's %s", async (platform, target) => {
  const [source, image] = [projectFile("test/outside/programs/m-profile.c"), join(folder, `${platform}.elf`)];
  execFileSync("arm-none-eabi-gcc", [...`${target} ${BUILD}`.split(" "), source, "-o", image]);
  const output = execFileSync("qemu-system-arm", ["-M", platform, ...QEMU.split(" "), "-kernel", image], {
    encoding: "utf8",
    stdio: "pipe",
    timeout: 20_000,
  });
  expect(output).toMatch(/\ndone\n$/);
  const options = { platform, unmapped: "abort" } as const;
  const interpreted = results(await runOnce(image, { native: "none" }, { ...options, sync: "lockstep" }));
  expect(interpreted).toMatchObject({ exitCode: 0, output });
  for (const native of ["auto", "all"] as const)
    expect(results(await runOnce(image, { native }, options))).toEqual(interpreted);
});
