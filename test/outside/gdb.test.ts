import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { firmware, projectFile, Workplace } from "../tools/tandem.js";

const source = projectFile("test/outside/programs/debugged.c");
const lineOf = (comment: string) => readFileSync(source, "utf8").split(comment)[0].split("\n").length;

function compile(place: Workplace, flags: string, name = "app.elf") {
  const options = [...flags.split(" "), "-g", "--specs=rdimon.specs"];
  execFileSync("arm-none-eabi-gcc", [...options, source, "-o", place.path(name)]);
}

/** GDB gets Ctrl-C when the guest first says that it spins, if `interrupts`. */
async function debug(place: Workplace, args: string[], script: string, interrupts = false) {
  const tandem = place.start(["run", ...args, "--gdb", "0", "--report", "run.json"]);
  while (!/:\d+\n/.test(tandem.output.stderr)) await once(tandem.child.stderr, "data");
  const [target] = /target remote .*/.exec(tandem.output.stderr)!;
  writeFileSync(place.path("script.gdb"), `${target}\n${script}`);
  const gdb = spawn("gdb-multiarch", ["-nx", "-batch", args[0], "-x", "script.gdb"], { cwd: place.folder });
  onTestFinished(() => void gdb.kill("SIGKILL"));
  // What `monitor` prints goes to stderr.
  let [transcript, remarks] = ["", ""];
  gdb.stdout.on("data", (chunk) => (transcript += chunk));
  gdb.stderr.on("data", (chunk) => (remarks += chunk));
  if (interrupts) tandem.child.stdout.once("data", () => gdb.kill("SIGINT"));
  expect(await once(gdb, "close"), transcript + remarks).toEqual([0, null]);
  expect(remarks).not.toMatch(/warning/i);
  return { transcript, remarks, ...(await tandem.ended), report: place.json("run.json") };
}

function expectInOrder(transcript: string, patterns: (RegExp | string)[]) {
  let rest = transcript;
  for (const pattern of patterns) {
    expect(rest).toMatch(pattern);
    rest = rest.slice(typeof pattern === "string" ? rest.indexOf(pattern) + 1 : rest.search(pattern) + 1);
  }
}

test.each([
  "-mcpu=arm7tdmi -marm -Og",
  "-mcpu=arm7tdmi -mthumb -O0",
  "-mcpu=arm926ej-s -marm -O0",
  "-mcpu=cortex-m0 -mthumb -Og",
  "-mcpu=cortex-m3 -mthumb -O0",
  "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -Og",
])("a session of GDB with %s", async (flags) => {
  const place = new Workplace();
  compile(place, flags);
  const script = `
    tbreak debugged.c:${lineOf("end of a round")}
    continue
    break debugged.c:${lineOf("first line of mix")}
    continue
    monitor cycles
    backtrace
    next
    finish
    print square(12)
    delete
    watch rounds
    continue
    delete
    rwatch scale
    continue
    delete
    finish
    continue
    backtrace
    break mix
    monitor reset
    continue
    print rounds
    delete
    set variable forever = 0
    continue`;
  const { transcript, remarks, status, report } = await debug(place, ["app.elf"], script, true);
  expectInOrder(transcript, [
    "Breakpoint 2, mix (index=",
    /#0 {2}mix \(index=(index@entry=)?3\).*\n#1 .* in round_of \(count=(count@entry=)?100000\).*\n#2 .* in main \(\)/,
    new RegExp(`^${lineOf("second line of mix")}\t`, "m"),
    "Value returned is $1 = 16",
    "$2 = 144",
    "Old value = 1\nNew value = 2\n",
    "Value = 1.5\n",
    "Value returned is $3 = 3.75",
    "Program received signal SIGINT",
    /in main \(\)/,
    /Breakpoint 5, mix \(index=(index@entry=)?3\)/,
    "$4 = 0",
    "exited with code 03",
  ]);
  expect(status).toBe(3);
  expect(remarks).toMatch(/^\d{7,} cycles, \d{7,} instructions$/m);
  expect(report.nativeInstructions / report.instructions).toBeGreaterThan(0.9);
});

test.each(["-mcpu=arm7tdmi -mthumb", "-mcpu=cortex-m3 -mthumb"])("load with %s lasts over a reset", async (flags) => {
  const place = new Workplace();
  compile(place, `${flags} -O0`);
  compile(place, `${flags} -O2`, "new.elf");
  const script = "file new.elf\nload\nmonitor reset\ntbreak spin\ncontinue\nset variable forever = 0\ndetach";
  const loaded = await debug(place, ["app.elf"], script);
  const direct = await debug(place, ["new.elf"], "tbreak spin\ncontinue\nset variable forever = 0\ndetach");
  expect([loaded.status, loaded.stdout, loaded.report.cycles]).toEqual([3, direct.stdout, direct.report.cycles]);
});

test("GDB sees each core as a thread, and changes no count", async () => {
  const place = new Workplace();
  const args = [firmware("matrix.arm"), "--platform", projectFile("firmware/matrix/platform.yaml")];
  const script = "break *do_share\ncontinue\ncontinue\ninfo threads\nthread 1\nstepi 20\nnexti 20\ncontinue";
  const { transcript, stdout, report } = await debug(place, args, script);
  for (const thread of [1, 2]) expect(transcript).toMatch(`Thread ${thread} hit Breakpoint 1`);
  expectInOrder(transcript, ["(cpu.0, arm7tdmi", "(cpu.1, arm7tdmi", "exited normally"]);
  expect(place.tandem(["run", ...args, "--report", "plain.json"]).stdout).toBe(stdout);
  expect(report.cycles).toBe(place.json("plain.json").cycles);
});

test("a backtrace leads out of a Cortex-M's handler", async () => {
  const args = [firmware("slices.m3"), "--platform", "mps2-an385"];
  const { transcript, status } = await debug(new Workplace(), args, "break *systick_entry\ncontinue\nbacktrace 3");
  expectInOrder(transcript, ["in systick_entry ()", "<signal handler called>", /#2 .* in \w+ \(\)/]);
  expect(status).toBe(130);
});
