import { join } from "node:path";
import { ESLint } from "eslint";
import { expect, test } from "vitest";
import { ROOT } from "../support.js";
import { folderWith } from "../tools/folder.js";

/** What the project's configuration says of the imports in a tree of files. */
async function complaints(files: Record<string, string>) {
  const eslint = new ESLint({ cwd: folderWith(files)(), overrideConfigFile: join(ROOT, "eslint.config.js") });
  const results = await eslint.lintFiles(Object.keys(files));
  return results.flatMap(({ messages }) => messages.filter(({ ruleId }) => /^layers|imports$/.test(ruleId ?? "")));
}

test.each([
  'import { a } from "./a.js";',
  'import type { A } from "./a.js";',
  'export * from "./a.js";',
  'await import("./a.js");',
  'export type C = import("./a.js").A;',
])("%s may not close a cycle", async (line) => {
  const found = await complaints({
    "tools/a.ts": 'import "./leaf.js";\nimport "./b.js";',
    "tools/b.ts": 'import "./leaf.js";\nimport "./c.js";',
    "tools/c.ts": line,
    "tools/leaf.ts": "",
    "tools/user.ts": 'import "./a.js";',
  });
  expect(found).toHaveLength(3);
  expect(found[0]).toMatchObject({
    line: 2,
    message: "This import closes a cycle: tools/a.ts -> tools/b.ts -> tools/c.ts -> tools/a.ts.",
  });
});

test.each([
  ["runtime/linear", "runtime/nonlinear"],
  ["runtime/core", "runtime/analysis"],
  ["compiler/frontend", "compiler/passes"],
  ["runtime/core", "compiler/ir"],
  ["compiler/ir", "tools/cli"],
  ["tools/cli", "bench/peer"],
])("%s may not import even a type from %s, but the reverse is allowed", async (lower, higher) => {
  const importing = (from: string, to: string) =>
    complaints({ [`${from}/a.ts`]: `import type { B } from "../../${to}/b.js";`, [`${to}/b.ts`]: "" });
  expect(await importing(lower, higher)).toMatchObject([{ ruleId: "layers/in-order" }]);
  expect(await importing(higher, lower)).toEqual([]);
});

test.each([
  ["runtime/core/a.ts", "node:fs"],
  ["compiler/ir/a.ts", "node:fs"],
  ["compiler/ir/a.ts", "../../runtime/index.js"],
  ["grammar/a.ts", "../runtime/index.js"],
  ["common/a.ts", "chevrotain"],
])("%s may not run %s", async (file, module) => {
  expect(await complaints({ [file]: `import { b } from "${module}";` })).toHaveLength(1);
});
