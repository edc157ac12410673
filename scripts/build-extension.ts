import { copyFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import extension from "../editors/vscode/package.json" with { type: "json" };
import manifest from "../package.json" with { type: "json" };
import { licences } from "./licences.js";

// Lays out the VS Code extension in the folder that the argument names, ready for `vsce package`.
const [outdir] = process.argv.slice(2);

const { metafile } = await build({
  entryPoints: ["editors/vscode/extension.ts", "editors/vscode/server.ts"],
  outdir,
  outExtension: { ".js": ".cjs" },
  bundle: true,
  platform: "node",
  target: "node20",
  metafile: true,
  // The server only checks models, so it never loads the packages that print them.
  external: ["vscode", ...Object.keys(manifest.dependencies)],
});
for (const path of ["editors/mol.tmLanguage.json", "editors/vscode/language-configuration.json"])
  copyFileSync(path, join(outdir, basename(path)));
writeFileSync(join(outdir, "package.json"), JSON.stringify({ ...extension, version: manifest.version }, undefined, 2));
writeFileSync(join(outdir, "LICENCES.txt"), licences([metafile]));
