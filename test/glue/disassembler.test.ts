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

test.each([
  ["ARMv5TE", 0xe12fff33, false, 0, "blx r3"],
  ["ARMv5TE", 0xfb000000, false, 0, "blx #0x800a"],
  ["ARMv5TE", 0xe802f000, true, 0, "blx #0x8008"],
  ["ARMv5TE", 0xe1c020d8, false, 0, "ldrd r2, r3, [r0, #8]"],
  ["ARMv5TE", 0xee070f15, false, 0, "mcr p15, #0, r0, c7, c5, #0"],
  ["ARMv5TE", 0xe6bf0f30, false, 0, ".inst 0xe6bf0f30 @ not in ARMv5TE: rev r0, r0"],
  ["ARMv6-M", 0x8009f3ef, true, 0, "mrs r0, psp"],
  ["ARMv6-M", 0xf0f1fbb0, true, 0, ".inst.w 0xfbb0f0f1 @ not in ARMv6-M: udiv r0, r0, r1"],
  ["ARMv7-M", 0x8812f380, true, 0, "msr basepri_max, r0"],
  ["ARMv7-M", 0x4110e92d, true, 0, "push.w {r4, r8, lr}"],
  ["ARMv7-M", 0x3001, true, 0xc4, "addgt r0, #1"],
  ["ARMv7-M", 0x3001, true, 0xe8, "add r0, #1"],
  ["ARMv7-M", 0xbeab, true, 0x18, "bkpt #0xab"],
  ["ARMv7-M", 0xf800f000, true, 0x08, "bleq #0x8004"],
  ["ARMv7-M", 0x0a01eea1, true, 0, ".inst.w 0xeea10a01 @ not in ARMv7-M: vfma.f32 s0, s2, s2"],
  ["ARMv7E-M", 0x0a01eea1, true, 0x48, "vfmami.f32 s0, s2, s2"],
  ["ARMv7E-M", 0x0b01ee31, true, 0, ".inst.w 0xee310b01 @ undefined"],
] as const)("on %s, %d with Thumb %s and the IT state %d is %s", async (architecture, word, thumb, itState, text) => {
  expect((await loadDisassembler(architecture))(bytesOf(word), 0x8000, thumb, itState).text).toBe(text);
});
