import { test } from "vitest";
import { expectRobust, timeout } from "./capped.js";

test("a mutated semihosting call gives a result or a fault, and reaches nothing outside the root", { timeout }, () => {
  expectRobust("semihosting", {
    seedCount: 40,
    usual: ["exited", "fault"],
    extremes: {
      namesOfManyFolders: /^errno 91$/,
      writePastTheLargestFile: /^left 4,5, errno 27, length 2147483647$/,
      textWithoutEnd: /^fault$/,
    },
  });
});
