import { expect, test } from "vitest";
import { runOnce, start } from "../../support/library.js";
import { EXIT, smallImage } from "../../support/small-image.js";
import { projectFile } from "../../tools/tandem.js";

const RETURN = ["e12fff1e bx lr"];
const impl = [projectFile("test/glue/picks/count-down.as.ts")];

const image = smallImage({
  main: ["eb000003 bl .+20", ...EXIT],
  "count_down.constprop.0": RETURN,
  count_down: RETURN,
  "count_down.part.0.isra.1": RETURN,
  count_down_twice: RETURN,
  "gone.isra.0": RETURN,
  _Z3dctPi: RETURN,
  "_Z3dctPi.constprop.0": RETURN,
});

async function picks(native: string[], options = {}) {
  const picked = await (await start(image)).simulator.pick({ native, ...options });
  return picked.map(({ name, engine }) => `${name} ${engine}`);
}

test("picking a function picks its clones, and only they are never bound to its equivalent", async () => {
  expect(await picks(["count_down"], { impl })).toEqual([
    "count_down assemblyscript",
    "count_down.constprop.0 translated",
    "count_down.part.0.isra.1 translated",
  ]);
  expect(await picks(["gone"])).toEqual(["gone.isra.0 translated"]);
  expect(await picks(["count_down.constprop.0"], { impl })).toEqual(["count_down.constprop.0 translated"]);
  expect(await picks(["dct"])).toHaveLength(2);
});

test("a function that was never called gets a warning, unless a clone of it was", async () => {
  const warnings: string[] = [];
  await runOnce(
    image,
    { native: ["count_down", "gone", "count_down_twice"] },
    { onWarning: (line) => warnings.push(line) },
  );
  expect(warnings).toEqual([expect.stringMatching(/^gone\.isra\.0, count_down_twice were picked but never called/)]);
});
