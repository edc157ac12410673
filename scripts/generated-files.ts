import { readFileSync } from "node:fs";
import assemble from "watr/compile";
import { format, resolveConfig } from "prettier";
import { derivedRules } from "./derive-rules.js";
import { diagnosticsPage } from "./diagnostics-page.js";
import { workshopModule } from "./workshop/module.js";

const PASSES = "scripts/vector-passes.wat";

/** The committed files that a script writes, by path. A test holds them to this. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const files = new Map([
    ["compiler/symbolic/rules.ts", derivedRules()],
    ["runtime/kernels/vector-passes.ts", embedded("VECTOR_PASSES", PASSES, readFileSync(PASSES, "utf8"))],
    ["runtime/kernels/workshop-binary.ts", embedded("WORKSHOP", "scripts/workshop/", workshopModule())],
    ["docs/diagnostics.md", diagnosticsPage()],
  ]);
  for (const [filepath, text] of files) {
    files.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}

function embedded(name: string, source: string, text: string): string {
  const binary = Buffer.from(assemble(text)).toString("base64");
  return `// Written by \`npm run generate\` from ${source}.\nexport const ${name} = { binary: "${binary}" };`;
}
