import { test } from "vitest";
import { expectRobust, timeout } from "./capped.js";

test("a mutated GDB packet gets an error reply and changes nothing, or does what it says", { timeout }, () => {
  expectRobust("gdb-packets", {
    seedCount: 15,
    usual: ["refused many"],
    extremes: {
      longestPacket: /^OK E16$/,
      packetWithoutEnd: /^E16$/,
      readOfAllMemory: /^16384$/,
      manyBreakpoints: /^E1c after 4096$/,
      manyWatchpoints: /^E1c after 64$/,
      watchOfAllMemory: /^E1c$/,
      clientThatNeverReads: /^held back$/,
    },
  });
});
