/** The HTML report in Chromium. */
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { useChromium } from "../support/chromium.js";
import { awkwardImage, SHOWN_NAMES, treeProfile } from "../tools/profiles.js";
import { awkwardSweep, row, SCRIPT, sweepOf } from "../tools/saved-reports.js";
import { firmware, projectFile, Workplace } from "../tools/tandem.js";
import { fileOf, pair } from "../tools/task-sets.js";

/** As long names are shown. */
const CUT_SCRIPT = `${SCRIPT.slice(0, 35)}…`;

const newPage = useChromium();

async function open(report: { kind: string }, width = 1200) {
  const place = new Workplace({ "s.json": JSON.stringify(report) });
  const bound = report.kind === "sweep" ? ["--max-error", "1%"] : [];
  expect(place.tandem(["report", "s.json", ...bound, "--report", "s.html"]).status).toBe(0);
  return openPage(place, width);
}

async function openResult(args: string[], files: Record<string, string | Uint8Array> = {}) {
  const place = new Workplace(files);
  expect(place.tandem([...args, "--report", "s.html"]).status).toBe(0);
  return openPage(place, 1200);
}

async function openPage(place: Workplace, width: number) {
  const page = await newPage(width, 900);
  const events: string[] = [];
  page.on("request", (request) => events.push(request.url()));
  page.on("console", (message) => events.push(message.text()));
  const url = pathToFileURL(place.path("s.html")).href;
  await page.goto(url);
  expect(events).toEqual([url]);
  const centres = (selector: string) =>
    page.locator(`figure > svg ${selector}`).evaluateAll((elements) =>
      elements.map((element) => {
        const { x, y, width, height } = element.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2, text: element.textContent! };
      }),
    );
  const hiddenWidths = () =>
    page.locator(".scroll").evaluateAll((boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth));
  return { page, centres, hiddenWidths };
}

test("names stay text", async () => {
  const { page, centres } = await open(awkwardSweep);
  expect([await page.title(), await page.locator("script, b").count()]).toEqual([`Tandem sweep: ${SCRIPT}`, 0]);
  expect(await page.locator("tr.front td:first-child").allTextContents()).toEqual(["exact", CUT_SCRIPT, "=1+1"]);
  expect(await page.locator("main p").allTextContents()).toContain(`${CUT_SCRIPT} is ${SCRIPT}`);
  expect(await page.locator("pre").textContent()).toBe(`tandem run ${SCRIPT}`);
  expect((await centres(".points > *")).filter(({ text }) => text.startsWith(CUT_SCRIPT))).toHaveLength(1);
});

test("marks lie where the axes say, and the front is ringed", async () => {
  const { centres } = await open(awkwardSweep);
  const points = await centres(".points > *");
  const point = (name: string) => points.find(({ text }) => text.startsWith(name))!;
  const ticks = await centres("[aria-label$='tick label'] text");
  const tick = (label: string) => ticks.find(({ text }) => text === label)!;
  expect(points).toHaveLength(6);
  expect(point("exact").x).toBeCloseTo(tick("0%").x, -0.5);
  expect(point("none").y).toBeCloseTo(tick("1x").y, -0.5);
  expect(point("=1+1").x).toSatisfy((x: number) => x > tick("10%").x && x < tick("100%").x);
  expect(point("=1+1").y).toSatisfy((y: number) => y < tick("20x").y && y > tick("50x").y);
  const marked = async (selector: string) =>
    (await centres(selector)).map((mark) => points.find(({ x, y }) => Math.hypot(x - mark.x, y - mark.y) < 3));
  expect(await marked(".front > *")).toEqual(["exact", CUT_SCRIPT, "=1+1"].map(point));
  expect(await marked(".wrong > *")).toEqual([point("wrong")]);
});

test("a sweep without any error has its axis, also on a narrow screen", async () => {
  const { page, centres } = await open(sweepOf([row("", 0, 1), row("dct", 0, 1.2)]), 400);
  const [zero] = await centres("[aria-label='x-axis tick label'] text");
  expect(zero.text).toBe("0%");
  expect((await centres(".points > *")).map(({ x }) => Math.abs(x - zero.x) < 2)).toEqual([true, true]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(400);
});

test("exact rows are named beside their marks", async () => {
  const { centres } = await open(sweepOf([row("", 0, 1), row("dct", 0, 1.5), row("scan", 0, 3)]));
  const heights = async (selector: string) =>
    Object.fromEntries((await centres(selector)).map(({ text, y }) => [text.split(" ")[0], y]));
  const [names, points] = [await heights(".names text"), await heights(".points > *")];
  for (const name of ["none", "dct", "scan"]) expect(names[name]).toBeCloseTo(points[name], -1);
});

test("the bound is drawn, the advice precedes the rows, and long names leave the figures in sight", async () => {
  const { page, centres, hiddenWidths } = await open(sweepOf([row("", 0, 1), row("n".repeat(300), 0.5, 3)]));
  const tick = (await centres("[aria-label='x-axis tick label'] text")).find(({ text }) => text === "1%")!;
  expect((await centres(".bound > *"))[0].x).toBeCloseTo(tick.x, -0.5);
  expect((await page.locator("h2").allTextContents()).join()).toMatch(/^Fastest within 1%.*,Rows,/);
  expect((await hiddenWidths())[0]).toBe(0);
});

test("a Gantt chart has its bars and marks in their lanes and at their times, and names stay text", async () => {
  const files = { "t.yaml": fileOf(pair("fast", SCRIPT)) };
  const { page, centres } = await openResult(["schedule", "t.yaml", "--gantt", "0..10ms"], files);
  expect(await page.locator("script, b").count()).toBe(0);
  const times = await centres("[aria-label='x-axis tick label'] text");
  const lanes = await centres("[aria-label='y-axis tick label'] text");
  const places = async (selector: string) =>
    (await centres(selector))
      .map(({ x, y }) => {
        const timeMs = (10 * (x - times[0].x)) / (times.at(-1)!.x - times[0].x);
        return `${lanes.find((lane) => Math.abs(lane.y - y) < 15)?.text} ${Math.round(2 * timeMs) / 2}`;
      })
      .sort();
  const late = (...timesMs: number[]) => timesMs.map((timeMs) => `${CUT_SCRIPT} ${timeMs}`);
  expect(await places(".by-core > *")).toEqual(["core 0 1", "core 0 3.5", "core 0 6", "core 0 7.5", "core 0 9"]);
  expect(await places(".by-task > *")).toEqual([...late(3.5, 7.5, 9), "fast 1", "fast 6"]);
  expect(await places(".releases > *")).toEqual([...late(0, 7), "fast 0", "fast 5"]);
  expect(await places(".misses > *")).toEqual(late(7));
});

test("the tables of a schedule's sweep and of a platform's are in sight", async () => {
  const vary = ["--vary", "advance=exact,atga:fallback=10us,accumulate=off"];
  const schedules = await openResult(["schedule", "t.yaml", ...vary], { "t.yaml": fileOf(pair()) });
  expect(await schedules.hiddenWidths()).toEqual([0, 0]);
  const target = ["--platform", projectFile("firmware/packets/platform.yaml"), "--sync", "quantum:100us"];
  const platform = await openResult(["sweep", firmware("packets.arm"), ...target, "--repeat", "1"]);
  expect(await platform.hiddenWidths()).toEqual([0]);
});

test("a flame graph is to scale, zooms in and out, and highlights a function", async () => {
  const { page } = await openResult(["profile", firmware("jpeg.arm")]);
  const frame = (name: string) => page.locator(".flame div label").getByText(name, { exact: true }).first();
  const box = async (name: string) => (await frame(name).boundingBox())!;
  const totalOf = async (name: string) => {
    const row = page.locator("tr", { has: page.getByText(name, { exact: true }) });
    return Number((await row.locator("td").nth(4).textContent())!.replaceAll(",", ""));
  };
  const { x, width } = await box("(all)");
  const expectScale = async (widest: string) => {
    for (const name of ["quantize", "__aeabi_idiv"]) {
      expect((await box(name)).width).toBeCloseTo((width * (await totalOf(name))) / (await totalOf(widest)), 0);
    }
    expect((await box("__aeabi_idiv")).x).toBe((await box("quantize")).x);
  };
  await expectScale("_start");
  await frame("quantize").click();
  await expectScale("quantize");
  expect([(await box("quantize")).x, await frame("dct").isVisible()]).toEqual([x, false]);
  await frame("(all)").click();
  await expectScale("_start");

  const colours = () =>
    Promise.all(["dct", "quantize"].map((name) => frame(name).evaluate((it) => getComputedStyle(it).backgroundColor)));
  const before = await colours();
  await page.selectOption("select", { label: "dct" });
  expect((await colours()).map((colour, at) => colour === before[at])).toEqual([false, true]);
});

test("names stay text in a flame graph", async () => {
  const { page } = await openResult(["profile", "a.elf"], { "a.elf": awkwardImage });
  const names = ["(all)", "_start", ...SHOWN_NAMES, "leaf"];
  const frames = page.locator(".flame div label");
  expect(await page.locator("script, b").count()).toBe(0);
  expect(await frames.allTextContents()).toEqual(names);
  expect(await frames.evaluateAll((all) => all.map((it) => it.getAttribute("title")!.split("\n")[0]))).toEqual(names);
  expect(await page.locator("option").allTextContents()).toEqual(expect.arrayContaining(SHOWN_NAMES));
});

test("a long name leaves a profile's figures in sight", async () => {
  const { hiddenWidths } = await open(treeProfile([-1, 0], (index) => "n".repeat(1 + 500 * index)));
  expect(await hiddenWidths()).toEqual([0]);
});
