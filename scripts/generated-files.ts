import { readFileSync } from "node:fs";
import assemble from "watr/compile";
import { format, resolveConfig } from "prettier";
import { derivedRules } from "./derive-rules.js";
import { diagnosticsPage } from "./diagnostics-page.js";

/** The committed files that a script writes, by path. A test holds them to this. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const files = new Map([
    ["compiler/symbolic/rules.ts", derivedRules()],
    ["runtime/kernels/vector-passes.ts", vectorPasses()],
    ["docs/diagnostics.md", diagnosticsPage()],
  ]);
  for (const [filepath, text] of files) {
    files.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}

function vectorPasses(): string {
  const source = "scripts/vector-passes.wat";
  const binary = Buffer.from(assemble(readFileSync(source, "utf8"))).toString("base64");
  return `// Written by \`npm run generate\` from ${source}.\nexport const VECTOR_PASSES = { binary: "${binary}" };`;
}
