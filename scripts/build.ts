import { appendFileSync, chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build, type BuildOptions, type Metafile } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { publicDeclarations } from "./declarations.js";

const common = {
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  outdir: "dist",
  splitting: true,
  metafile: true,
  external: Object.keys(manifest.dependencies),
} satisfies BuildOptions;

/** commander is CommonJS, and needs a `require` for Node's own modules. */
const REQUIRE =
  'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);';

/** Bundled packages, which would take a second to import file by file, come with their licences. */
function licences(metafiles: readonly Metafile[]): string {
  const inputs = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const sections = [...folders].sort().map((folder) => {
    const texts = readdirSync(folder)
      .filter((name) => /^(licen[cs]e|notice)/i.test(name))
      .map((name) => readFileSync(join(folder, name), "utf8"));
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${texts.join("\n")}`;
  });
  return sections.join(`\n${"-".repeat(80)}\n`);
}

rmSync("dist", { recursive: true, force: true });
const library = await build({
  ...common,
  entryPoints: { index: "tools/index.ts", runtime: "runtime/index.ts" },
  chunkNames: "library/[name]-[hash]",
});
const command = await build({
  ...common,
  entryPoints: { cli: "tools/cli/main.ts" },
  chunkNames: "command/[name]-[hash]",
  banner: { js: REQUIRE },
});
const pages = await build({
  entryPoints: ["tools/page/plot.ts", "tools/page/style.css"],
  bundle: true,
  minify: true,
  target: "es2023",
  outdir: "dist/page",
  metafile: true,
});
// A plot's page is passed on by itself, so its script carries the licences of what it holds.
appendFileSync("dist/page/plot.js", `/*\n${licences([pages.metafile]).replaceAll("*/", "* /")}*/\n`);
chmodSync(manifest.bin.modelc, 0o755);
writeFileSync("dist/LICENCES.txt", licences([library.metafile, command.metafile]));
for (const [path, text] of publicDeclarations("tsconfig.build.json")) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}
