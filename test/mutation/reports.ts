/** Damaged reports, read, merged, compared and shown in every format, as `tandem report` does it. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { compare, type Profile } from "../../glue/index.js";
import { type Format, FORMATS, isProfileFormat, loadRenderer } from "../../tools/report/formats.js";
import { merge } from "../../tools/report/merge.js";
import { describeMissing } from "../../tools/report/merge-shards.js";
import { readReports } from "../../tools/report/read.js";
import { profilesIn, reportsIn } from "../../tools/report/saved.js";
import { MARKUP, mutateJson } from "./json.js";
import { repeated, type Target, verdictOf } from "./target.js";

const PATH = "mutated.json";
const NO_VALUE = /(NaN|Infinity|undefined|\[object |\[native code).{0,40}/;

async function show(paths: string[], formats: Format[] = FORMATS) {
  const merged = merge(paths.flatMap((path) => readReports(path).map((report) => ({ path, report }))));
  for (const format of formats) {
    if (isProfileFormat(format) && profilesIn(merged).length !== 1) continue;
    const text = (await loadRenderer(format))(merged);
    // A page's own scripts may hold these words.
    const shown = format === "html" ? text.replace(/<script>(?!alert)[^]*?<\/script>/g, "") : text;
    assert.equal(NO_VALUE.exec(shown)?.[0], undefined, `${format} shows ${NO_VALUE.exec(shown)?.[0]}`);
    if (format === "table" || format === "callgrind")
      assert(!/(?!\n)[\p{Cc}\p{Cf}]/u.test(text), `${format} has controls`);
    if (format === "html") assert(!text.includes(MARKUP), "markup has got into the page");
    if (format !== "json") continue;
    writeFileSync("merged.json", text);
    assert.doesNotThrow(() => readReports("merged.json"), "what it has written cannot be read");
  }
  for (const report of reportsIn(merged)) if ("shards" in report) describeMissing(report);
}

/** Reading may add defaults and drop unknown keys, but never changes a value. */
function checkKept(read: unknown, written: unknown) {
  if (written === undefined) return;
  if (typeof read !== "object" || read === null) return assert.equal(read, written);
  if (Array.isArray(read)) assert.equal(read.length, (written as unknown[]).length);
  for (const [key, value] of Object.entries(read)) checkKept(value, (written as Record<string, unknown>)[key]);
}

function checkIndices({ functions, paths, arcs, code }: Profile) {
  const indices = [...paths, ...code].map((each) => each.function);
  for (const index of [...indices, ...arcs.flatMap(({ caller, callee }) => [caller, callee])]) assert(functions[index]);
  paths.forEach(({ parent }, index) => assert(parent < index));
}

function changed(name: string, change: (report: ReturnType<typeof JSON.parse>) => string | void, formats?: Format[]) {
  const report = JSON.parse(readFileSync(`saved/${name}.json`, "utf8"));
  writeFileSync(PATH, change(report) ?? JSON.stringify(report));
  return verdictOf(() => show([PATH], formats));
}

const withKey = (report: object, key: string, text: string) =>
  `${JSON.stringify(report).slice(0, -1)},"${key}":${text}}`;

const extremes: Target["extremes"] = {
  deepNesting: () => changed("run", (run) => withKey(run, "note", "[".repeat(1e5) + "]".repeat(1e5))),
  manyValues: () => changed("run", (run) => withKey(run, "note", `[${"{},".repeat(1e7)}{}]`)),
  manyMistakes: () => changed("sweep-1", (sweep) => withKey(sweep, "rows", `[${"{},".repeat(1e6)}{}]`)),
  manyWrongNumbers: () => changed("sweep-1", (sweep) => withKey(sweep, "recommended", `[${"-1,".repeat(4e6)}1]`)),
  manyMissingRows: () =>
    changed("sweep-1", (sweep) => {
      sweep.shards.rowNames = repeated(7, () => repeated(10, String));
      sweep.complete = false;
    }),
  deepCallTree: () =>
    changed("profile", (profile) => {
      profile.paths = repeated(20_000, (index) => ({
        function: index % 2,
        parent: index - 1,
        calls: 1,
        selfCycles: 0,
      }));
      profile.paths.at(-1).selfCycles = profile.cycles;
    }),
  keysThatEveryObjectHas: () =>
    changed("policies-1", ({ rows }) => void rows.push({ ...rows[0], number: 2, settings: { constructor: "1" } })),
  unknownKeyThatEveryObjectHas: () => changed("schedule", ({ cores }) => void (cores[0].constructor = "1")),
  shareOfNothing: () => changed("run", (run) => void Object.assign(run, { instructions: 0, nativeInstructions: 1 })),
  rowWithoutNumber: () => changed("policies-1", ({ rows }) => void delete rows[0].number),
  indexPastTheEnd: () => changed("profile", ({ paths, functions }) => void (paths[0].function = functions.length)),
  hugeFigure: () => changed("run", (run) => void (run.hostSeconds = 1.7e308)),
  manyRows: () =>
    changed(
      "sweep-1",
      (sweep) => {
        sweep.rows = repeated(1000, (index) => ({
          ...sweep.rows[Math.min(index, 1)],
          number: index + 1,
          native: [`f${index}`],
        }));
        delete sweep.shards;
      },
      ["table", "csv"],
    ),
};

export function prepare(): Target {
  const paths = readdirSync("saved").map((name) => `saved/${name}`);
  return {
    extremes,
    mutate(random) {
      const original = random.pick(paths);
      const bytes = mutateJson(random, readFileSync(original, "utf8"));
      writeFileSync(PATH, bytes);
      const other = random.pick([[], [], [original], [original.replace("-1", "-2")], [random.pick(paths)]]);
      return verdictOf(async () => {
        if (/run|profile/.test(original)) await verdictOf(() => compare(original, PATH, { thresholds: ["*=1%"] }));
        const reports = readReports(PATH);
        const written = JSON.parse(bytes.toString());
        checkKept(reports, written.kind === "collection" ? written.reports : [written]);
        reports.flatMap(profilesIn).forEach(checkIndices);
        await show(
          [PATH, ...other],
          FORMATS.filter((format) => format !== "html" || random.chance(0.3)),
        );
      });
    },
  };
}
