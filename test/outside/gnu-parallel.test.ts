import { readFileSync, symlinkSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, test } from "vitest";
import type { SweepReport } from "../../tools/sweep/report.js";
import { command, firmware, projectFile, Workplace } from "../tools/tandem.js";

test("the manual's recipe for GNU Parallel gives the whole sweep", () => {
  const [, recipe] = /^## GNU Parallel$.*?^```sh\n(.*?)^```/ms.exec(
    readFileSync(projectFile("docs/cluster.md"), "utf8"),
  )!;
  const place = new Workplace({
    "app.elf": readFileSync(firmware("jpeg.arm")),
    "in.bmp": readFileSync(projectFile("firmware/jpeg/sample.bmp")),
  });
  symlinkSync(command, place.path("tandem"));
  const env = { ...process.env, HOME: place.folder, PATH: place.folder + delimiter + process.env.PATH };
  const { status, stderr } = place.execute("sh", ["-ec", recipe], { env });
  expect(status, stderr).toBe(0);
  const { complete, rows }: SweepReport = place.json("sweep.json");
  expect([complete, rows.map(({ native }) => native.join())]).toEqual([true, ["", "dct", "quantize", "dct,quantize"]]);
  for (const row of rows) expect(row).toMatchObject({ cycles: rows[0].cycles, outputMatches: true });
});
