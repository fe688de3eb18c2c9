import { expect, test } from "vitest";
import { runOnce } from "../../support/library.js";
import { CORTEX_M4F, flashImage } from "../flash-image.js";

const image = flashImage(
  {
    main: [
      "f64e 5088 movw r0, #0xed88",
      "f2ce 0000 movt r0, #0xe000",
      "f44f 0170 mov.w r1, #0xf00000",
      "6001 str r1, [r0]",
      "f5ad 5080 sub.w r0, sp, #0x1000",
      "f380 8809 msr psp, r0",
      "2002 movs r0, #2",
      "f380 8814 msr control, r0",
      "f20f 0306 adr.w r3, wide",
      "f043 0301 orr r3, r3, #1",
      "4798 blx r3",
    ],
    wide: [
      "e92d 4110 push.w {r4, r8, lr}",
      "ed2d 8b04 vpush {d8-d9}",
      "f5ad 6d80 sub.w sp, sp, #0x400",
      "f2ad 1d08 subw sp, sp, #0x108",
      "2809 cmp r0, #9",
      "bf02 ittt eq",
      "f50d 6da1 addeq.w sp, sp, #0x508",
      "ecbd 8b04 vpopeq {d8-d9}",
      "e8bd 8110 popeq.w {r4, r8, pc}",
      "f000 f800 bl dual",
    ],
    dual: [
      "e96d 4504 strd r4, r5, [sp, #-16]!",
      "e9cd 6e02 strd r6, lr, [sp, #8]",
      "2001 movs r0, #1",
      "2801 cmp r0, #1",
      "bf08 it eq",
      "f000 f800 bleq choose",
    ],
    choose: ["e8df f000 tbb [pc, r0]", "0201 .byte 1, 2", "4770 bx lr", "b510 push {r4, lr}", "f000 f800 bl leaf"],
    leaf: ["df00 svc 0", "4770 bx lr"],
    on_svc: ["f84d ed08 str lr, [sp, #-8]!", "f000 f800 bl wild"],
    wild: [
      "f04f 4010 mov.w r0, #0x90000000",
      "4280 cmp r0, r0",
      "bf14 ite ne",
      "2000 movne r0, #0",
      "f8d0 1004 ldreq.w r1, [r0, #4]",
    ],
  },
  CORTEX_M4F,
);

test.each(["none", "all"] as const)(
  "a chain goes through Thumb-2 prologues and an exception frame, with native %s",
  async (native) => {
    const { fault } = await runOnce(image, { native });
    expect(fault!.instruction).toBe("ldreq.w r1, [r0, #4]");
    expect(fault!.callChain).toEqual([
      "wild+0xa",
      "on_svc+0x4",
      "leaf+0x2",
      "choose+0xa",
      "dual+0xe",
      "wide+0x20",
      "main+0x24",
    ]);
  },
);
