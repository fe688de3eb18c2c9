import { expect, test } from "vitest";
import { readVcd } from "../support/vcd.js";
import { firmware, projectFile, Workplace } from "../tools/tandem.js";

test.each([
  ["pipeline-front.arm", projectFile("firmware/pipeline/platform.yaml")],
  ["rtos.m3", "mps2-an385"],
])("GTKWave reads every change in the VCD trace of %s", (name, platform) => {
  const place = new Workplace();
  place.tandem(["run", firmware(name), "--platform", platform, "--trace", "bus.vcd", "--max-cycles", "1e6"]);
  expect(place.execute("vcd2fst", ["bus.vcd", "bus.fst"]).status).toBe(0);
  expect(place.execute("fst2vcd", ["-f", "bus.fst", "-o", "back.vcd"]).status).toBe(0);
  const [ours, theirs] = ["bus.vcd", "back.vcd"].map((file) => readVcd(place.read(file).toString()));
  expect(ours.get("bus.HADDR")!.length).toBeGreaterThan(20);
  expect(theirs).toEqual(ours);
});
