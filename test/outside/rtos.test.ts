import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { firmwareText, runOnce, STATES } from "../support/library.js";
import { projectFile } from "../tools/tandem.js";

function qemu(image: string, nanosecondsPerInstruction: number, args = "") {
  const machine = ["-M", "realview-eb", "-semihosting", "-nographic", "-audiodev", "none,id=silent"];
  // Time follows the instructions, so a busy host cannot make the guest miss ticks.
  const time = ["-icount", `shift=${Math.log2(nanosecondsPerInstruction)},sleep=off`];
  const command = [...machine, ...time, "-kernel", image, "-append", args];
  const { error, status, stdout } = spawnSync("qemu-system-arm", command, { encoding: "utf8", timeout: 60_000 });
  if (error) throw error;
  return { exitCode: status, output: stdout };
}

describe.each(STATES)("in %s state", (state) => {
  const image = (name: string) => projectFile(`firmware/images/${name}.${state}.elf`);
  const expected = { exitCode: 0, output: firmwareText("rtos/expected.txt") };

  test.each([4, 16, 64])("rtos prints what is expected on QEMU, at %i ns an instruction", (nanoseconds) => {
    expect(qemu(image("rtos"), nanoseconds)).toEqual(expected);
  });

  test("rtos prints the same on Tandem", async () => {
    expect(await runOnce(image("rtos"), {}, { platform: "realview-eb" })).toMatchObject(expected);
  });

  test("tick computes bench's checksum on QEMU, under interrupts", () => {
    const output = expect.stringMatching(`^${firmwareText("bench/expected.txt")}[1-9]\\d+ ticks\n$`);
    expect(qemu(image("tick"), 16, "10000 1")).toEqual({ exitCode: 0, output });
  });
});
