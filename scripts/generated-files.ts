import { format, resolveConfig } from "prettier";
import { derivedRules } from "./derive-rules.js";
import { diagnosticsPage } from "./diagnostics-page.js";
import { bindingsOf, bindingsPath, kernelPaths } from "./kernels/bindings.js";

type Writer = readonly [path: string, write: () => string | Promise<string>];

/** The committed files that a script writes, of those whose path holds `word`. A test holds them to this. */
export async function generatedFiles(word = ""): Promise<Map<string, string>> {
  const writers: Writer[] = [
    ["compiler/ir/rules.ts", derivedRules],
    ["docs/diagnostics.md", diagnosticsPage],
    ...kernelPaths().map((kernel): Writer => [bindingsPath(kernel), () => bindingsOf(kernel)]),
  ];
  const files = new Map<string, string>();
  for (const [filepath, write] of writers.filter(([path]) => path.includes(word)))
    files.set(filepath, await format(await write(), { ...(await resolveConfig(filepath)), filepath }));
  return files;
}
