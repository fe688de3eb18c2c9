import { defineConfig } from "vitest/config";

const shared = { testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { external: [/\/dist\//] } } };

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
