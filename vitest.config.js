import { defineConfig } from "vitest/config";

/** Most tests are too short to pay for V8's optimisers. */
const execArgv = ["--interrupt-budget=1000000", "--wasm-tiering-budget=8000000", "--min-semi-space-size=16"];
const shared = { execArgv, testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { external: [/\/dist\//] } } };

export default defineConfig({
  test: {
    // The default leaves a core idle, which doubles the time on two.
    maxWorkers: "100%",
    globalSetup: "test/support/build.ts",
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/outside/**"], ...shared } },
      { test: { name: "outside", include: ["test/outside/**/*.test.ts"], ...shared } },
    ],
  },
});
