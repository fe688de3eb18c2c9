/** Exported profiles in their viewers, which must come to the same self and total cycles for every function. */
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import type { Profile } from "../../glue/api.js";
import { printable } from "../../glue/inspect.js";
import { useChromium } from "../support/chromium.js";
import { awkwardImage, PROFILED_RUNS } from "../tools/profiles.js";
import { projectFile, Workplace } from "../tools/tandem.js";

const newPage = useChromium();
const countIn = (text: string) => Number(text.split(" ")[0].replaceAll(",", ""));

describe.each([...PROFILED_RUNS, ["awkward names", ["a.elf"]]])("the profile of %s", (_, run) => {
  function exportAs(file: string) {
    const place = new Workplace({ "a.elf": awkwardImage });
    expect(place.tandem(["profile", ...run, "--report", "p.json", "--report", file]).status).toBe(0);
    const { cycles, functions }: Profile = place.json("p.json");
    const expected = (key: "selfCycles" | "totalCycles") =>
      functions.map((entry) => `${printable(entry.name)}: ${entry[key]}`).sort();
    return { place, cycles, expected };
  }
  const shown = (name: string, figure: string) => `${name.replace(/ at 0x\w{8}$/, "")}: ${countIn(figure)}`;

  test("in callgrind_annotate", () => {
    const { place, cycles, expected } = exportAs("callgrind.out");
    const annotate = (inclusive: string) => {
      const options = ["--threshold=100", "--auto=no", `--inclusive=${inclusive}`];
      const { status, stdout, stderr } = place.execute("callgrind_annotate", [...options, "callgrind.out"]);
      expect([status, stderr]).toEqual([0, ""]);
      expect(countIn(/^.*PROGRAM TOTALS/m.exec(stdout)![0])).toBe(cycles);
      const rows = [...stdout.matchAll(/^ *([\d,]+) .*?\?\?\?:(.*) \[.*\]$/gm)];
      return rows.map(([, figure, name]) => shown(name, figure)).sort();
    };
    expect(annotate("no").filter((row) => row !== "(all): 0")).toEqual(expected("selfCycles"));
    expect(annotate("yes")).toEqual([`(all): ${cycles}`, ...expected("totalCycles")].sort());
  });

  // Its package has the parser only as a part of the page.
  test("in speedscope", async () => {
    const { place, expected } = exportAs("p.speedscope.json");
    // Its table holds only the rows that are in sight.
    const page = await newPage(800, 200 + 32 * expected("selfCycles").length);
    await page.goto(pathToFileURL(projectFile("node_modules/speedscope/dist/release/index.html")).href);
    await page.setInputFiles("input[type=file]", place.path("p.speedscope.json"));
    await page.getByText("Sandwich").click();
    const rows = page.locator("tr:has(td)");
    await expect.poll(() => rows.count(), { timeout: 60_000 }).toBe(expected("selfCycles").length);
    const cells = await rows.evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent!)));
    expect(cells.map(([, self, name]) => shown(name, self)).sort()).toEqual(expected("selfCycles"));
    expect(cells.map(([total, , name]) => shown(name, total)).sort()).toEqual(expected("totalCycles"));
  });
});
