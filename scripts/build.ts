import { appendFileSync, chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { publicDeclarations } from "./declarations.js";
import { licences } from "./licences.js";
import { startChunk } from "./start-chunk.js";

const common = {
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  outdir: "dist",
  splitting: true,
  metafile: true,
  external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
} satisfies BuildOptions;

/** commander is CommonJS, and needs a `require` for Node's own modules. */
const REQUIRE =
  'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);';

/** To `import` a CommonJS package, Node first scans all its source for exports, and ts-morph's is long. */
const required: Plugin = {
  name: "required",
  setup(own) {
    own.onResolve({ filter: /^ts-morph$/, namespace: "file" }, ({ path }) => ({ path, namespace: "required" }));
    own.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = require("${path}");`,
    }));
  },
};

rmSync("dist", { recursive: true, force: true });
const library = await build({
  ...common,
  entryPoints: {
    index: "tools/library/index.ts",
    runtime: "runtime/index.ts",
    "sweep-thread": "tools/studies/sweep/thread.ts",
    vite: "tools/vite/index.ts",
  },
  chunkNames: "library/[name]-[hash]",
});
const commandOptions = {
  ...common,
  entryPoints: { cli: "tools/cli/main.ts", "watch-worker": "tools/live/worker.ts" },
  chunkNames: "command/[name]-[hash]",
  banner: { js: REQUIRE },
  // The library holds the whole compiler, and its chunks are named by their content.
  define: { COMPILER_VERSION: JSON.stringify(Object.keys(library.metafile.outputs).join()) },
  minifyWhitespace: true,
};
const { metafile: imports } = await build({ ...commandOptions, write: false });
const command = await build({ ...commandOptions, plugins: [startChunk("tools/cli/program.ts", imports), required] });
const pages = await build({
  entryPoints: ["plot.ts", "live.ts", "style.css", "live.css"].map((name) => `tools/page/${name}`),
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
