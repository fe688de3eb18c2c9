/** The package as users get it: installed outside the checkout, with nothing but its own dependencies. */
import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { projectFile } from "../tools/tandem.js";

const INSTALL_TIMEOUT_MS = 400_000;
const STARTER_OUTPUT = "100 blocks, CRC 2427dca4\n";
const STARTER_CYCLES = 5_439_439;
const CONSUMER = `
import { compare, InputError, load, schedule, type Comparison, type RunReport } from "tandem-iss";

const simulator = await load("app.elf", { profile: true, stdout: () => {} });
const report: RunReport = await simulator.run();
const comparison: Comparison = await compare(report, simulator.profile());
const { tasks } = await schedule({ duration: "1s", tasks: [{ name: "a", period: "10ms", execution: "1ms" }] });
// @ts-expect-error: this would compile if the types were missing.
const refusal: unknown = await load("app.elf", { clockHz: "fast" }).catch((error: unknown) => error);
console.log(JSON.stringify([report.cycles, comparison.passed, tasks[0].jobs, refusal instanceof InputError]));
`;

const scratch = fs.mkdtempSync(join(tmpdir(), "tandem-package-"));
const source = join(scratch, "source");
afterAll(() => fs.rmSync(scratch, { recursive: true }), INSTALL_TIMEOUT_MS);

/** Rejects unless the status is 0. Each folder has its own cache, so that each installation must compile. */
function execute(cwd: string, program: string, ...args: string[]) {
  // `npm run` puts the checkout's tools on the path, where they could stand in for missing ones.
  const PATH = process.env.PATH!.replace(/[^:]*node_modules\/\.bin:/g, "");
  const env = { ...process.env, PATH, TANDEM_CACHE: join(cwd, ".cache") };
  const running = promisify(execFile)(program, args, { cwd, env });
  running.child.stdin!.end();
  return running.catch((error) => Promise.reject(new Error(error.message + error.stdout)));
}

/** Of the files as they are, committed or not. Packing in the checkout would rebuild dist/ under the other tests. */
async function makeRepository() {
  const { stdout } = await execute(projectFile(""), "git", "ls-files", "-z", "-co", "--exclude-standard");
  const paths = stdout.split("\0").filter((path) => path !== "" && fs.existsSync(projectFile(path)));
  for (const path of paths) fs.cpSync(projectFile(path), join(source, path));
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgSign=false"];
  await execute(source, "git", "init", "--quiet");
  await execute(source, "git", "add", ".");
  await execute(source, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--quiet", "-m", "Test");
}

async function pack() {
  fs.symlinkSync(projectFile("node_modules"), join(source, "node_modules"));
  await execute(source, "npm", "pack", "--pack-destination", scratch);
  return join(scratch, `${manifest.name}-${manifest.version}.tgz`);
}

async function install(name: string, specifier: string) {
  const project = join(scratch, name);
  fs.mkdirSync(project);
  fs.writeFileSync(join(project, "package.json"), '{ "private": true }');
  await execute(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", specifier);
}

beforeAll(async () => {
  await makeRepository();
  await Promise.all([
    pack().then((tarball) => install("tarball", tarball)),
    install("git", `git+${pathToFileURL(source)}`),
  ]);
}, INSTALL_TIMEOUT_MS);

test("both ways install the same files, and neither sources nor benchmarks", () => {
  const [packed, cloned] = ["tarball", "git"].map((name) =>
    fs.readdirSync(join(scratch, name, "node_modules/tandem-iss"), { recursive: true, encoding: "utf8" }).sort(),
  );
  expect(cloned).toEqual(packed);
  const topLevel = packed.filter((path) => !path.includes("/"));
  expect(topLevel).toEqual(["LICENSE", "README.md", "bin", "dist", "docs", "firmware", "package.json"]);
  expect(packed).not.toContain("dist/bench.js");
});

describe.concurrent.each(["tarball", "git"])("installed from %s", (name) => {
  const project = join(scratch, name);
  const tandem = (line: string) => execute(project, join(project, "node_modules/.bin/tandem"), ...line.split(" "));
  const read = (file: string) => fs.readFileSync(join(project, file), "utf8");

  beforeAll(async () => {
    await tandem("example");
    await tandem("example firmware");
  });

  test.sequential("it runs the starter project, whose equivalent it compiles", async () => {
    expect((await tandem("--version")).stdout).toBe(`${manifest.version}\n`);
    const { stdout } = await tandem("run app.elf --impl equivalents.ts --verify --report run.json");
    expect(stdout).toBe(STARTER_OUTPUT);
    expect(JSON.parse(read("run.json"))).toMatchObject({
      verifiedCalls: 100,
      functions: [{ name: "crc32", engine: "assemblyscript" }],
    });
    expect((await tandem("compare run.json app.elf --threshold crc32=1%")).stdout).toContain("passed: 5,439,439");
    expect((await execute(project, "node", "measure.mjs")).stdout).toContain(`${STARTER_CYCLES} cycles, of which`);
  });

  // Between them, these load the dependencies that are imported late, and the scripts of threads.
  test.sequential("it runs the example firmware", async () => {
    await tandem("sweep app.elf --native crc32 --repeat 1 --jobs 2 --report sweep.html --report sweep.csv");
    expect(read("sweep.html")).toContain("<svg");
    expect(read("sweep.csv")).toContain(`,${STARTER_CYCLES},`);
    expect((await tandem("disasm firmware/images/jpeg.m3.elf dct")).stdout).toMatch(/\bpush\b/);
    const pipeline = "firmware/images/pipeline-front.arm.elf --platform firmware/pipeline/platform.yaml --jobs 2";
    expect((await tandem(`run ${pipeline}`)).stdout).toContain("checksum");
    await tandem("schedule firmware/schedules/video.yaml --report tasks.json");
    expect(JSON.parse(read("tasks.json")).tasks[0].jobs).toBeGreaterThan(0);
  });

  test.sequential("it is a typed ES module, also for the examples' devices, tasks and policies", async () => {
    fs.writeFileSync(join(project, "consumer.mts"), CONSUMER);
    const examples = ["pipeline/dct-accelerator.ts", "schedules/video.ts", "schedules/shortest-first.ts"];
    const sources = ["consumer.mts", ...examples.map((path) => `firmware/${path}`)];
    const options = ["--strict", "--module", "nodenext", "--target", "es2022", "--outDir", "out"];
    await execute(project, "node", projectFile("node_modules/typescript/bin/tsc"), ...options, ...sources);
    const { stdout } = await execute(project, "node", "out/consumer.mjs");
    expect(JSON.parse(stdout)).toEqual([STARTER_CYCLES, true, 100, true]);
  });
});
