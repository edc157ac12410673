import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";
import layers from "./scripts/lint-imports.js";

const within = (parent, folders) => folders.map((folder) => `${parent}/${folder}`);

/** In each list, a folder may import only from those before it. */
const ORDERS = [
  ["common", "runtime", "grammar", "compiler", "tools", "editors", "bench", "scripts", "test"],
  within("runtime", ["core", "backend", "linear", "nonlinear", "system", "integrators", "driver", "analysis"]),
  within("compiler", ["diagnostics", "ir", "frontend", "passes", "codegen"]),
];

const NO_HOST = { regex: "^node:", message: "Only tools/ may touch the host." };
const NO_PACKAGES = { regex: "^[^.]", message: "This layer runs in a browser, with no packages." };
const NO_RUNTIME = { regex: "/runtime/", message: "Only the contract's types join the compiler to the runtime." };

function forbid(folder, ...patterns) {
  return { files: [`${folder}/**`], rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig(
  { ignores: ["dist", "generated", "test/package/contract-1"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  // esbuild writes an enum's members out as numbers, also those that are computed from others.
  {
    files: ["runtime/linear/workshop/floor-plan.ts"],
    rules: { "@typescript-eslint/prefer-literal-enum-member": "off" },
  },
  {
    files: ["**/*.ts"],
    plugins: { layers },
    rules: { "layers/no-cycle": "error", "layers/in-order": ["error", ...ORDERS] },
  },
  forbid("common", NO_PACKAGES),
  forbid("runtime", NO_PACKAGES),
  forbid("grammar", NO_HOST, NO_RUNTIME),
  forbid("compiler", NO_HOST, { ...NO_RUNTIME, allowTypeImports: true }),
);
