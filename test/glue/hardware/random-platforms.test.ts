import { expect, test, vi } from "vitest";
import { load, type PickOptions } from "../../../glue/index.js";
import { Speculation } from "../../../glue/machine/speculation.js";
import { observe as observeWith } from "../../support/random-platform.js";
import { seeds } from "../../support/random.js";

const observe = async (seed: number, pick: PickOptions, sync: string) =>
  (await observeWith(seed, pick, { sync }, load)).simulated;

test("exact equals lockstep, whichever engine runs", async () => {
  const rewinds = vi.spyOn(Speculation.prototype, "rewindTo");
  let interrupts = 0;
  for (const seed of seeds(8)) {
    const expected = await observe(seed, { native: "none" }, "lockstep");
    expect(expected).toMatchObject({ outcome: "exited", exitCode: 0 });
    interrupts += Object.values(expected.interrupts).flat().length;
    for (const native of ["none", "all"] as const)
      expect(await observe(seed, { native }, "exact"), `seed ${seed}, ${native}`).toEqual(expected);
  }
  expect(interrupts).toBeGreaterThan(1000);
  expect(rewinds.mock.results.filter(({ value }) => value === true).length).toBeGreaterThan(100);
});

test("a quantum gives the same results on every engine", async () => {
  for (const seed of seeds(4))
    expect(await observe(seed, { native: "all" }, "quantum:3us")).toEqual(
      await observe(seed, { native: "none" }, "quantum:3us"),
    );
});
