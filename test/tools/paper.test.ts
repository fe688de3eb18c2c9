import { expect, test } from "vitest";
import { formatError, markdownTable, replacePart } from "../../tools/study/markdown.js";
import { projectFile, Workplace } from "./tandem.js";

test("the tables of an application come with the paper's figures", () => {
  const args = "--parts tables --applications jpeg --languages assemblyscript --runs 1 --small".split(" ");
  const { status, stdout } = new Workplace().execute(process.execPath, [projectFile("dist/paper.js"), ...args]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/### Table 5: [^]*`CCCCC` +\| +134\.10 [^]*### Table 6: [^]*`CCCCC` +\| +92\.54%/);
  expect(stdout.match(/\| same /g)).toHaveLength(9);
});

test("only equal cycles show as no error", () => {
  expect([1e9, 1e9 + 1, 0.9e9].map((cycles) => formatError({ cycles }, { cycles: 1e9 }))).toEqual([
    "0",
    "+0.00000010%",
    "-10.0%",
  ]);
});

test("a part of a page is replaced, and nothing else", () => {
  const table = markdownTable([{ Name: "a", Count: "1" }]);
  expect(replacePart("x\n<!-- begin p -->\nold\n<!-- end p -->\ny", "p", table)).toBe(
    "x\n<!-- begin p -->\n\n| Name | Count |\n| ---- | ----: |\n| a    |     1 |\n\n<!-- end p -->\ny",
  );
  expect(() => replacePart("x", "p", table)).toThrow("the page needs <!-- begin p -->");
});
