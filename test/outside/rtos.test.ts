import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { firmwareText, runOnce, STATES } from "../support/library.js";
import { firmware } from "../tools/tandem.js";

function qemu(board: string, image: string, nanosecondsPerInstruction: number, args = "") {
  const machine = ["-M", board, "-semihosting", "-nographic", "-audiodev", "none,id=silent"];
  // Time follows the instructions, so a busy host cannot make the guest miss ticks.
  const time = ["-icount", `shift=${Math.log2(nanosecondsPerInstruction)},sleep=off`];
  const command = [...machine, ...time, "-kernel", image, "-append", args];
  const { error, status, stdout } = spawnSync("qemu-system-arm", command, { encoding: "utf8", timeout: 60_000 });
  if (error) throw error;
  return { exitCode: status, output: stdout };
}

describe.each([
  { image: "rtos.arm", platform: "realview-eb", firstLines: "" },
  { image: "rtos.thumb", platform: "realview-eb", firstLines: "" },
  { image: "rtos.m3", platform: "mps2-an385", firstLines: "" },
  { image: "rtos.m4f", platform: "mps2-an386", firstLines: firmwareText("rtos/fpu/expected.txt") },
])("$image", ({ image, platform, firstLines }) => {
  const expected = { exitCode: 0, output: firstLines + firmwareText("rtos/expected.txt") };

  test.each([4, 16, 64])("prints what is expected on QEMU, at %i ns an instruction", (nanoseconds) => {
    expect(qemu(platform, firmware(image), nanoseconds)).toEqual(expected);
  });

  test("prints the same on Tandem", async () => {
    expect(await runOnce(firmware(image), {}, { platform })).toMatchObject(expected);
  });
});

test.each(STATES)("tick.%s computes bench's checksum on QEMU, under interrupts", (state) => {
  const output = expect.stringMatching(`^${firmwareText("bench/expected.txt")}[1-9]\\d+ ticks\n$`);
  expect(qemu("realview-eb", firmware(`tick.${state}`), 16, "10000 1")).toEqual({ exitCode: 0, output });
});
