import { expect, test } from "vitest";
import { expectRobust, runCapped, timeout } from "./capped.js";

test("the caps catch a crash, a hang and a hoard, and name the case", () => {
  const cases = ["crash", "twoLines", "hang", "hoard", 7];
  const { verdicts, failures } = runCapped("faulty", cases, undefined, { maxSeconds: 1, maxResidentMiB: 200 });
  const causes = [/^crash: SyntaxError/, /^twoLines: Assertion/, /^hang: .*cap on time/, /^hoard: .*over the cap/];
  expect(failures).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  expect([...verdicts]).toEqual([[7, "refused: it is damaged"]]);
});

test("a mutated image is refused in one line, or is read right and can be used", { timeout }, () => {
  expectRobust("images", {
    seedCount: 150,
    usual: ["accepted", "refused"],
    extremes: {
      manyFunctionsOfOneName: /accepted/,
      manyLabelsInOneFunction: /accepted/,
      manySymbolsInOneLongName: /names of the symbols .* limit/,
      manySegments: /30000 segments; the limit is 1024/,
      segmentInSystemSpace: /0xf0000000.* system space/,
      namesThatDouble: /^f\(A<int, int>, A<A<int, int>, A<int, int> >\)$/,
      namesLikePatterns: /^a:b@0x00008000 0x10@0x00008004 c@0x8000@0x00008008$/,
      deeplyNestedNames: /accepted/,
    },
  });
});
