import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { encodeBmp } from "../../firmware/jpeg/sample.js";
import { picture } from "../../firmware/schedules/mixed-pipeline.js";
import { schedule } from "../../dist/index.js";
import { readMappings } from "../../tools/dissertation/mappings.js";
import { modelResponses } from "../../tools/dissertation/responses.js";
import { folder, runOnce } from "../support/library.js";
import { firmware, projectFile } from "../tools/tandem.js";

const MS = 1e6;
const example = (name: string) => projectFile(`firmware/schedules/${name}.yaml`);
const responsesOf = (name: string, settings?: Record<string, string>) =>
  modelResponses({ source: example(name), settings });

async function tasksOf(name: string, settings?: Record<string, string>) {
  const { outcome, tasks } = await schedule(example(name), { settings });
  expect(outcome).toBe("finished");
  return Object.fromEntries(tasks.map((task) => [task.name, task]));
}

describe("priority inversion", () => {
  test("makes the most urgent task wait for the whole of an unrelated one", async () => {
    const { control } = await tasksOf("priority-inversion");
    expect(control).toMatchObject({ missed: 10, responseNs: { max: (3 + 30 + 1) * MS } });
  });

  test.each(["inheritance", "ceiling"])("is cured by %s: it waits only for the critical section", async (protocol) => {
    const { control } = await tasksOf("priority-inversion", { "channels.bus.protocol": protocol });
    expect(control).toMatchObject({ missed: 0, responseNs: { max: (3 + 1) * MS } });
  });
});

test("the Motion-JPEG mappings rank as in the dissertation", async () => {
  const mappings = readMappings(example("motion-jpeg-mappings"));
  const rows = await Promise.all(mappings.map(([, settings]) => tasksOf("motion-jpeg", settings)));
  expect(rows).toHaveLength(11);
  const delays = (task: string, ...numbers: number[]) => numbers.map((row) => rows[row - 1][task].responseNs.mean!);
  const [mp3First, jpegFirst, apart] = [
    [1, 4, 8],
    [2, 3, 5, 6, 9, 10],
    [7, 11],
  ];
  expect(2 * Math.max(...delays("mp3", ...mp3First, ...apart))).toBeLessThan(Math.min(...delays("mp3", ...jpegFirst)));
  expect(Math.max(...delays("jpeg", ...jpegFirst, ...apart))).toBeLessThan(Math.min(...delays("jpeg", ...mp3First)));
  // In the last, the accelerator's interrupts disturb the encoder.
  expect(delays("jpeg", 7)[0]).toBeLessThan(delays("jpeg", 11)[0]);
});

test("a preemption that is 9 µs late makes a response 4 ms late, except with ATGA", async () => {
  const middle = async (advance: string) => (await responsesOf("late-preemption", { advance })).middle;
  expect(await middle("exact")).toEqual([7_999_000]);
  expect(await middle("atga")).toEqual([7_999_000]);
  expect(await middle("conventional:10us")).toEqual([7_999_000 + 9000 + 4 * MS]);
});

test("in video, a message decides how long the display takes", async () => {
  const { decoder, display } = await responsesOf("video");
  const changedBlocks = decoder.map((responseNs) => (responseNs - 396 * 2000) / (60_000 - 2000));
  expect(display).toEqual(changedBlocks.map((count) => 10_000 * count));
  expect(changedBlocks.flatMap((count, frame) => (count === 396 ? [frame] : []))).toEqual([0, 12, 24]);
});

test("shortest-first turns round the order of fifo", async () => {
  const endsMs = async (settings?: Record<string, string>) =>
    Object.values(await tasksOf("shortest-first", settings)).map(({ responseNs }) => responseNs.max! / MS);
  expect(await endsMs()).toEqual([41, 11, 1]);
  expect(await endsMs({ policy: "fifo" })).toEqual([30, 40, 41]);
});

test("a task set and a processor on the ISS together encode what jpeg does", async () => {
  const bmp = encodeBmp(picture, (x: number, y: number) => [picture.greyAt(x, y)]);
  writeFileSync(join(folder, "in.bmp"), bmp);
  const alone = await runOnce(firmware("jpeg.arm"), {}, { args: ["in.bmp", "out.jpg"] });
  let output = "";
  const report = await schedule(example("mixed-pipeline"), { stdout: (bytes) => (output += Buffer.from(bytes)) });
  expect([report.outcome, output]).toEqual(["finished", alone.output]);
  const scan = report.tasks.find(({ name }) => name === "scan")!;
  expect(scan).toMatchObject({ finished: 4, missed: 0 });
  // Its own work for a row of blocks, which is all that it would need if the other processor kept up.
  expect(scan.responseNs.min).toBeGreaterThan(3 * 8 * 64 * 150);
});
