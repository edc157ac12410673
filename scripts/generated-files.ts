import { format, resolveConfig } from "prettier";
import { derivedRules } from "./derive-rules.js";
import { diagnosticsPage } from "./diagnostics-page.js";

/** The committed files that a script writes, by path. A test holds them to this. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const files = new Map([
    ["compiler/symbolic/rules.ts", derivedRules()],
    ["docs/diagnostics.md", diagnosticsPage()],
  ]);
  for (const [filepath, text] of files) {
    files.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}
