import { expect, test } from "vitest";
import { parse } from "yaml";
import {
  firmwareResponses,
  meanErrorPercent,
  modelResponses,
  type Responses,
} from "../../tools/dissertation/responses.js";
import { firmwareText, results, runOnce } from "../support/library.js";
import { firmware, projectFile } from "../tools/tandem.js";

const image = firmware("cellphone.arm");
const platform = projectFile("firmware/cellphone/platform.yaml");

test("the task set's overheads are those that the firmware measures", async () => {
  const { output } = await runOnce(image, {}, { platform, args: ["calibrate"] });
  expect(parse(firmwareText("cellphone/tasks.yaml")).overheads).toEqual(parse(output));
});

let reference: Responses | undefined;

test.each(["exact", "atga"])(
  "%s errs by under 0.5 percent for each task, against the firmware on the ISS",
  async (advance) => {
    reference ??= await firmwareResponses(image, platform, []);
    const model = await modelResponses({ source: projectFile("firmware/cellphone/tasks.yaml"), settings: { advance } });
    for (const [task, jobs] of Object.entries({ audio: 55, jpeg: 60, control: 29 })) {
      expect([reference[task].length, model[task].length], task).toEqual([jobs, jobs]);
      expect(meanErrorPercent(model, reference, [task]), task).toBeLessThan(0.5);
    }
  },
);

test("the firmware's times are the same on the interpreter", async () => {
  const run = async (native: "auto" | "none") => results(await runOnce(image, { native }, { platform, args: ["60"] }));
  const interpreted = await run("none");
  expect(interpreted.output).toMatch(/^audio,1,27000000,\d+\njpeg,0,3300000,\d+$/m);
  expect(await run("auto")).toEqual(interpreted);
});

test.each([
  [{ args: ["40001"] }, "usage: cellphone"],
  [{ clockHz: 50e6 }, "the clock must be 100 MHz"],
])("the firmware refuses %o, with which its times would be wrong", async (options, message) => {
  const output = expect.stringContaining(message);
  expect(await runOnce(image, {}, { platform, ...options })).toMatchObject({ exitCode: 1, output });
});
