import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, test } from "vitest";
import { command, projectFile, Workplace } from "../tools/tandem.js";

const pages = ["README.md", ...readdirSync(projectFile("docs")).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"))
  .map((path) => ({ path, text: readFileSync(projectFile(path), "utf8") }));

/** Without npm's lines, which need a clone. CI runs the README's itself, and the others have tests of their own. */
function scriptOf(text: string) {
  const blocks = [...text.matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block);
  return blocks.join("").replace(/^npm .*\n/gm, "");
}

const FURTHER_CHECKS = {
  "docs/cluster.md": (place: Workplace) => {
    const { complete, rows } = place.json("sweep.json");
    expect([complete, rows.map(({ native }) => native.join())]).toEqual([
      true,
      ["", "dct", "quantize", "dct,quantize"],
    ]);
    for (const row of rows) expect(row).toMatchObject({ cycles: rows[0].cycles, outputMatches: true });
  },
};

test.each(pages.filter(({ text }) => scriptOf(text)))("the commands of $path work", ({ path, text }) => {
  const place = new Workplace();
  cpSync(projectFile("firmware"), place.path("firmware"), { recursive: true });
  mkdirSync(place.path(".bin"));
  symlinkSync(command, place.path(".bin/tandem"));
  const env = { ...process.env, HOME: place.folder, PATH: place.path(".bin") + delimiter + process.env.PATH };
  const { status, stderr } = place.execute("bash", ["-exo", "pipefail", "-c", scriptOf(text)], { env });
  expect(status, stderr).toBe(0);
  FURTHER_CHECKS[path]?.(place);
});

test.each(pages)("the links of $path lead somewhere", ({ path, text }) => {
  const prose = text.replace(/^```.*?^```|`[^`\n]*`/gms, "");
  for (const [, file, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const target = file ? readFileSync(new URL(file, `file://${projectFile(path)}`), "utf8") : text;
    const anchors = [...target.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
    if (anchor) expect(anchors, `${file}#${anchor}`).toContain(anchor);
  }
});
