import { expect, test } from "vitest";
import { loadDisassembler } from "../../glue/disassembler.js";

const disassemble = await loadDisassembler();
const bytesOf = (word: number) => new Uint8Array(Uint32Array.of(word).buffer);

test.each([
  [0xeafffffe, "b #0x90000000"],
  [0xe92d5200, "push {r9, r12, lr}"],
  [0xe10f0000, "mrs r0, cpsr"],
  [0xe128f000, "msr cpsr_f, r0"],
  [0x00d10392, "smullseq r0, r1, r2, r3"],
  [0xe12fff33, ".inst 0xe12fff33 @ not in ARMv4T: blx r3"],
  [0xe7f000f0, ".inst 0xe7f000f0 @ undefined"],
])("the ARM word %d is %s", (word, text) => {
  expect(disassemble(bytesOf(word), 0x90000000, false)).toEqual({ text, sizeBytes: 4 });
});

test.each([
  [0xfffef7ff, "bl #0x8002", 4],
  [0x0000f7ff, ".inst 0xf7ff @ the first half of a bl", 2],
  [0x1000f8d0, ".inst 0xf8d0 @ the second half of a bl", 2],
  [0x4010e92d, ".inst 0xe92d @ undefined", 2],
  [0xb2c0, ".inst 0xb2c0 @ not in ARMv4T: uxtb r0, r0", 2],
])("the Thumb halfwords %d are %s", (word, text, sizeBytes) => {
  expect(disassemble(bytesOf(word), 0x8002, true)).toEqual({ text, sizeBytes });
});

test("an instruction does not change how the next is read", () => {
  disassemble(bytesOf(0xbf08), 0, true);
  expect(disassemble(bytesOf(0x2001), 2, true).text).toBe("movs r0, #1");
});
