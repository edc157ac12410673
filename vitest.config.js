import { defineConfig } from "vitest/config";

/** Tests that need more than Node, each kind in a folder and a mode of its own. */
const APART = ["browser", "queue"];
const testsOf = (kind) => `test/${kind}/**/*.test.ts`;

export default defineConfig(({ mode }) => ({
  test: {
    include: [APART.includes(mode) ? testsOf(mode) : "test/**/*.test.ts"],
    exclude: APART.includes(mode) ? [] : APART.map(testsOf),
    testTimeout: 60_000,
    hookTimeout: 240_000,
  },
}));
