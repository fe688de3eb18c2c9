import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { meanErrorPercent } from "../../tools/dissertation/responses.js";
import { projectFile, Workplace } from "./tandem.js";

test("equation 1.2 weighs jobs equally, and errors of opposite signs do not cancel", () => {
  const reference = { a: [100, 100, 100], b: [200, 200] };
  expect(meanErrorPercent({ a: [110, 90, 100], b: [280] }, reference)).toBe((10 + 10 + 0 + 40) / 4);
  expect(() => meanErrorPercent({ a: [100], b: [200] }, reference)).toThrow("a has ended 1 jobs, but 3");
});

// The cellphone's table takes long, and glue/cellphone.test.ts makes its comparison.
test("the command gives its tables, beside the dissertation's figures", () => {
  const args = [
    projectFile("dist/dissertation.js"),
    "--runs",
    "1",
    "--small",
    "--parts",
    "periodic,mappings,preemption,cost",
  ];
  const { status, stdout: bytes } = new Workplace().execute(process.execPath, args);
  const stdout = Buffer.from(bytes, "latin1").toString().replace(/ +/g, " ");
  expect(status).toBe(0);
  expect(stdout.match(/^\| [SML]\d \|.*\| 0% \([\d.]+%\) \| 0% \|$/gm)).toHaveLength(12);
  expect(stdout.match(/^\| \d+ \| C0: /gm)).toHaveLength(11);
  expect(stdout).toContain("| `conventional:10us` | 4.01 ms | +0.23% | 12.0 ms | +50.1% |");
  expect(stdout).toMatch(/^\| `edf` \| 1,000 \| [\d.]+ .?s (\| [\d.,]+ ){3}\|$/m);
  const page = readFileSync(projectFile("docs/dissertation.md"), "utf8");
  for (const [, part] of stdout.matchAll(/^## (\w+)/gm)) expect(page).toContain(`<!-- begin ${part.toLowerCase()} -->`);
});
