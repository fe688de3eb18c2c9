import { defineConfig } from "vitest/config";

const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    // The default leaves a core idle, which doubles the time on two.
    maxWorkers: "100%",
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/outside/**"], ...timeouts } },
      { test: { name: "outside", include: ["test/outside/**/*.test.ts"], ...timeouts } },
    ],
  },
});
