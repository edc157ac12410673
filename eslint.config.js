import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Forbids a layer to import the folders above it, or Node's modules. `typesOnly` may be imported for its types. */
function layer(folder, above, { typesOnly, packages = true } = {}) {
  const patterns = [
    { regex: `(^|/)(${above.join("|")})/`, message: "Imports run one way; see docs/architecture.md." },
    { regex: "^node:", message: "Only tools/ may touch the host." },
  ];
  if (typesOnly) patterns.push({ regex: `/${typesOnly}/`, allowTypeImports: true, message: "Take only its types." });
  if (!packages) patterns.push({ regex: "^[^.]", message: "This layer runs in a browser, with no packages." });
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
  { files: ["runtime/linear/workshop/floor-plan.ts"], rules: { "@typescript-eslint/prefer-literal-enum-member": "off" } },
  layer("common", ["grammar", "compiler", "runtime", "tools"], { packages: false }),
  layer("grammar", ["compiler", "runtime", "tools"]),
  layer("compiler", ["tools"], { typesOnly: "runtime" }),
  layer("runtime", ["grammar", "compiler", "tools"], { packages: false }),
);
