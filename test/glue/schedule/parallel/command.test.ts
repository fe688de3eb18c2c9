/** `tandem schedule --jobs`, and the ways in which such a run ends. */
import { once } from "node:events";
import { expect, test } from "vitest";
import { command, Workplace } from "../../../tools/tandem.js";

/** The task b runs on the second thread. */
function workplace(statement: string) {
  const tasks = ["a", "b"].map((name, affinity) => ({ name, affinity, period: "1ms", code: "./code.js" }));
  return new Workplace({
    "tasks.json": JSON.stringify({ cores: 2, duration: "10ms", isolated: true, tasks }),
    "code.js": `import { writeSync } from "node:fs";
      console.log("loaded");
      export default function* (task) {
        console.log(task.name, task.job);
        yield 1000 + 1e5 * task.random();
        if (task.name === "b" && task.job === 3) { ${statement} }
      }`,
  });
}
const PARALLEL = ["schedule", "tasks.json", "--jobs", "2"];

test("the printed text, the report with its chart, and the trace are those of one thread", () => {
  const place = workplace("");
  const [alone, shared] = ["1", "2"].map((jobs) => {
    const { status, stdout, stderr } = place.tandem([
      "schedule",
      "tasks.json",
      "-q",
      "-j",
      jobs,
      "--report",
      "r.json",
      "--trace",
      "t.json",
    ]);
    return { status, stdout, stderr, report: { ...place.json("r.json"), hostSeconds: 0 }, trace: place.json("t.json") };
  });
  expect(alone).toMatchObject({ status: 0, stdout: expect.stringContaining("a 9\nb 9\n"), stderr: "" });
  expect(shared).toEqual(alone);
});

test.each([
  ["process.exit(3)", "has ended early, with status 3"],
  ["for (const all = []; ; ) all.push(new Array(1e5).fill(0.5))", "has died: .*memory"],
])("a thread that dies of %s ends the run", (statement, cause) => {
  const place = workplace(statement);
  const { status, stderr } = place.execute(process.execPath, ["--max-old-space-size=64", command, ...PARALLEL]);
  expect(stderr).toMatch(new RegExp(`^tandem: the thread that simulates core 1 ${cause}`));
  expect(status).toBe(126);
});

test("the timeout ends code that never yields on another thread", () => {
  expect(workplace("for (;;);").tandem([...PARALLEL, "--timeout", "600ms"]).status).toBe(124);
});

test("so does Ctrl-C, and the report is written", async () => {
  const place = workplace(`writeSync(2, "stuck"); for (;;);`);
  const { child, ended } = place.start([...PARALLEL, "--parallel", "static:1us", "--report", "r.json"]);
  await once(child.stderr, "data");
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  expect(place.json("r.json").outcome).toBe("interrupted");
});
