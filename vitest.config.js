import { fileURLToPath, URL } from "node:url";
import { defineConfig } from "vitest/config";

/** Tests that need more than Node, each kind in a folder and a mode of its own. */
const APART = ["browser", "queue"];
const testsOf = (kind) => `test/${kind}/**/*.test.ts`;

export default defineConfig(({ mode }) => ({
  test: {
    include: [APART.includes(mode) ? testsOf(mode) : "test/**/*.test.ts"],
    exclude: APART.includes(mode) ? [] : APART.map(testsOf),
    env: { MODELC_CACHE: fileURLToPath(new URL("node_modules/.cache/modelc", import.meta.url)) },
    // Loading the compiler anew for each file would take a quarter of the time. So no test can mock a module.
    isolate: false,
    restoreMocks: true,
    unstubGlobals: true,
    unstubEnvs: true,
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 240_000,
  },
}));
