import { describe, expect, test } from "vitest";
import { equivalentsOf, firmwareText, results, runOnce, STATES } from "../../support/library.js";
import { firmware, projectFile } from "../../tools/tandem.js";

const here = (name: string) => [projectFile(`test/glue/picks/${name}.as.ts`)];

describe.each(STATES)("in %s state", (state) => {
  const abi = firmware(`abi.${state}`);

  test("right equivalents pass, and verifying changes no result", async () => {
    const pick = { impl: equivalentsOf("abi"), timing: ["fixed:70"] };
    const [plain, verified] = [await runOnce(abi, pick), await runOnce(abi, { ...pick, verify: true })];
    expect(verified).toMatchObject({ exitCode: 0, output: firmwareText("abi/expected.txt"), cycles: plain.cycles });
    expect(verified.verifiedCalls).toBeGreaterThan(20);
    expect(plain.verifiedCalls).toBeUndefined();
  });

  test.each([
    ["has_bits", /^has_bits, call [12]: the return value is 0x00000000 \(0\) in the image, but 0x00000001 \(1\) in /],
    ["wide_on_stack", /^wide_on_stack, call 1: the return value is 0x[\da-f]{16} in the image, but 0x[\da-f]{16} in /],
    ["count_up", /^count_up, call 1: the byte at 0x[\da-f]{8} \(counter\) is 0x.. in the image, but 0xe8 in /],
    ["add_u8", /^add_u8, call 1: the byte at 0x[\da-f]{8} \(table\+0x3\) is 0xff in the image, but 0x55 in /],
    ["make_squares", /^make_squares, call 1: the byte at .* is 0x09 in the image, but 0x0a in .*wrong\.as\.ts$/],
    ["add_i8", /^add_i8, call 1: semihosting call 1 is none in the image, but exitExtended\(\d+, 3\) in /],
  ])("the first difference of %s is named", async (name, message) => {
    const { exitCode, fault } = await runOnce(abi, { native: [name], impl: here("wrong"), verify: true });
    expect([exitCode, fault?.message]).toEqual([126, expect.stringMatching(message)]);
  });

  test("a call that longjmp ends is compared too", async () => {
    const [image, options] = [firmware(`control.${state}`), { args: ["longjmp"] }];
    const report = await runOnce(image, { native: ["jump_middle"], impl: here("control"), verify: true }, options);
    expect(report).toMatchObject({ exitCode: 0, verifiedCalls: 2000 });
  });

  describe("a call that reads and writes", () => {
    const hello = firmware(`hello.${state}`);
    const stdin = Buffer.from("0123456789".repeat(120));

    test.each([true, false])("reaches the host once, with verify %s", async (verify) => {
      const report = await runOnce(hello, { impl: here("hello"), verify }, { stdin });
      expect(results(report)).toEqual(results(await runOnce(hello, { native: "none" }, { stdin })));
    });

    test.each([true, false])("must write the same both ways, with verify %s", async (verify) => {
      const { fault } = await runOnce(hello, { impl: here("hello"), verify }, { stdin, args: ["0"] });
      expect(fault!.message).toMatch(
        /^main, call 1: semihosting call 1 is write\(\d, "Hello from ARM\\n"\) .*elsewhere/,
      );
    });
  });
});

test("verifying without an equivalent is refused", async () => {
  await expect(runOnce(firmware("abi.arm"), { native: ["add_u8"], verify: true })).rejects.toThrow("nothing to verify");
});
