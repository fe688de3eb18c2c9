import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { results, runOnce, withoutHostTimes } from "../support/library.js";
import { projectFile, Workplace } from "../tools/tandem.js";

test.each(["arm7tdmi", "cortex-m3"])("%s processors that share memory, DMA and a UART split exactly", async (cpu) => {
  const place = new Workplace({ text: "The quick brown fox jumps over the lazy dog. ".repeat(10) });
  const [source, image] = [projectFile("test/outside/programs/parallel.c"), place.path("parallel.elf")];
  execFileSync("arm-none-eabi-gcc", [`-mcpu=${cpu}`, "-O2", "--specs=rdimon.specs", source, "-o", image]);
  const platform = {
    processors: { a: {}, b: { image, args: ["1"], clock: "80MHz" }, c: { image, args: ["2"] } },
    memories: { ram: { base: 0, size: "4MiB" }, common: { base: 0x30000000, size: "4KiB", shared: true } },
    devices: { uart: { type: "pl011", base: 0x40000000 }, dma: { type: "dma", base: 0x40001000, processor: "b" } },
  };
  const options = {
    platform,
    args: ["0"],
    root: place.folder,
    stdin: Buffer.from("abcd"),
    onWarning: expect.unreachable,
  };
  const expected = await runOnce(image, {}, options);
  expect(expected).toMatchObject({ exitCode: 0, output: expect.stringMatching(/ABCD/) });
  expect(results(await runOnce(image, { native: "none" }, { ...options, sync: "lockstep" }))).toEqual(
    results(expected),
  );
  for (const jobs of [2, 3])
    expect(withoutHostTimes(await runOnce(image, {}, { ...options, jobs }))).toEqual(withoutHostTimes(expected));
});
