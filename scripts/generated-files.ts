import { readFileSync } from "node:fs";
import assemble from "watr/compile";
import { format, resolveConfig } from "prettier";
import { derivedRules } from "./derive-rules.js";
import { diagnosticsPage } from "./diagnostics-page.js";
import { bindingsOf, bindingsPath, kernelPaths } from "./kernels/bindings.js";
import { workshopModule } from "./workshop/module.js";


type Writer = readonly [path: string, write: () => string | Promise<string>];

/** The committed files that a script writes, of those whose path holds `word`. A test holds them to this. */
export async function generatedFiles(word = ""): Promise<Map<string, string>> {
  const writers: Writer[] = [
    ["compiler/ir/rules.ts", derivedRules],
    ["runtime/linear/workshop/workshop-binary.ts", () => embedded("WORKSHOP", "scripts/workshop/", workshopModule())],
    ["docs/diagnostics.md", diagnosticsPage],
    ...kernelPaths().map((kernel): Writer => [bindingsPath(kernel), () => bindingsOf(kernel)]),
  ];
  const files = new Map<string, string>();
  for (const [filepath, write] of writers.filter(([path]) => path.includes(word)))
    files.set(filepath, await format(await write(), { ...(await resolveConfig(filepath)), filepath }));
  return files;
}

function embedded(name: string, source: string, text: string): string {
  const binary = Buffer.from(assemble(text)).toString("base64");
  return `// Written by \`npm run generate\` from ${source}.\nexport const ${name} = { binary: "${binary}" };`;
}
