import { defineConfig } from "vitest/config";

const IN_BROWSER = "test/browser/**/*.test.ts";

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "browser" ? IN_BROWSER : "test/**/*.test.ts"],
    exclude: mode === "browser" ? [] : [IN_BROWSER],
    testTimeout: 60_000,
    hookTimeout: 240_000,
  },
}));
