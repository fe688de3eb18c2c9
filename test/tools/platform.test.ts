import { expect, test } from "vitest";
import { parseVariation } from "../../tools/cli/settings.js";
import { renderCsv } from "../../tools/report/csv.js";
import { merge } from "../../tools/report/merge.js";
import { renderText } from "../../tools/report/terminal.js";
import type { SweepRow } from "../../tools/sweep/report.js";
import { row, sweepOf } from "./saved-reports.js";
import { firmware, projectFile, Workplace } from "./tandem.js";

const on = (name: string) => [firmware(`${name}.arm`), "--platform", projectFile(`firmware/${name}/platform.yaml`)];

test("a run shows its cores, bus and caches, and its report shows them again", () => {
  const place = new Workplace();
  const reports = ["r.json", "r.csv"].flatMap((file) => ["--report", file]);
  const run = place.tandem(["run", ...on("matrix"), "--set", "caches.l1d.size=6K", ...reports, "--", "naive", "8"]);
  const { platform, settings } = place.json("r.json");
  expect([run.status, settings]).toEqual([0, { "caches.l1d.size": "6K" }]);
  const l2 = platform.caches.find(({ name }) => name === "l2");
  const tables = new RegExp(`cpu.1 +100 MHz.*wait cycles.*l2 +${l2.owner} +${l2.accesses.toLocaleString("en")} `, "s");
  expect(run.stderr).toMatch(tables);
  expect(place.tandem(["report", "r.json"]).stdout).toMatch(tables);
  const [keys, values] = place
    .read("r.csv")
    .toString()
    .split("\n")
    .map((line) => line.split(","));
  expect(values[keys.indexOf(`cache:${l2.owner}:l2:misses`)]).toBe(String(l2.misses));
});

test("each variant has its own reference for the errors of cycles and latency", () => {
  const place = new Workplace();
  const varied = ["--vary", "memories.ram.waitN=0,2", "--sync", "exact", "--sync", "quantum:100us"];
  const { status, stdout } = place.tandem([
    "sweep",
    ...on("packets"),
    ...varied,
    "--repeat",
    "1",
    "--report",
    "s.json",
    "--",
    "5",
  ]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^memories.ram.waitN +native .* sync .* latency error/)]);
  const rows: SweepRow[] = place.json("s.json").rows;
  expect(rows.map(({ settings, native, sync }) => `${settings!["memories.ram.waitN"]} ${native} ${sync}`)).toEqual(
    ["0", "2"].flatMap((waits) => [`${waits}  exact`, `${waits} auto exact`, `${waits} auto quantum:100us`]),
  );
  const [reference, exact, loose] = rows.slice(3);
  expect(reference.latencyNs!.mean).not.toBe(rows[0].latencyNs!.mean);
  expect(exact).toMatchObject({ cycles: reference.cycles, errorPercent: 0, latencyErrorNs: 0, outputMatches: true });
  expect(loose.latencyErrorNs).toBeGreaterThan(0);
  expect(loose.latencyErrorPercent).toBeCloseTo(100 * (loose.latencyNs!.mean / reference.latencyNs!.mean - 1));
  place.execute("sh", ["-c", loose.command!.replace(" -- ", " --report again.json -- ")]);
  expect(place.json("again.json")).toMatchObject({ cycles: loose.cycles, platform: { latencyNs: loose.latencyNs } });
});

test("profile saves the candidates that adaptive sync reads", () => {
  const place = new Workplace();
  const { stdout } = place.tandem(["profile", ...on("packets"), "--candidates", "c.json", "--", "5"]);
  const { kind, functions } = place.json("c.json");
  expect(kind).toBe("candidates");
  expect(stdout).toMatch(new RegExp(`IRQ factor.*\n.* ${functions[0].name}\n`));
  expect(place.tandem(["run", ...on("packets"), "--sync", "adaptive:candidates=c.json", "--", "5"]).status).toBe(0);
});

test("merged variants keep their own references, fronts and recommendations", () => {
  const variant = (size: string, cycles: number, speedup: number) => {
    const target = { platform: "b.yaml", settings: { "caches.l1.size": size, "bus.clock": "1MHz" } };
    const loose = { ...target, sync: "quantum:1ms", latencyErrorNs: -1500 };
    return { path: size, report: sweepOf([row("", 0, 1, { ...target, cycles }), row("auto", 1, speedup, loose)]) };
  };
  const merged = merge([variant("4K", 900, 9), variant("8K", 700, 3)], 1);
  expect(merged).toMatchObject({ recommended: [1, 3] });
  expect(renderText(merged)).toMatch(
    /^caches.l1.size +native.*^8K +auto .* quantum:1ms .* -1.50 µs .* 3.00x +same +\*$/ms,
  );
  expect(renderCsv(merged)).toMatch(/set:caches.l1.size,set:bus.clock.*,b.yaml,-1500,,,,8K,1MHz,/s);
  expect(() => merge([variant("4K", 900, 9), variant("4K", 700, 3)])).toThrow(/different inputs/);
});

test("commas between brackets or quotes do not part the values of --vary", () => {
  expect(parseVariation('a.b= 1, [x, y],{ k: "]," },null')).toEqual(["a.b", ["1", "[x, y]", '{ k: "]," }', "null"]]);
  expect(() => parseVariation("a.b=1,,2")).toThrow(/empty value/);
});
