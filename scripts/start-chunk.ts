import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Metafile, Plugin } from "esbuild";

/**
 * Keeps all that `root` imports at once in one chunk, since Node takes milliseconds over each file. esbuild makes a chunk
 * for each set of entry points that share some code, so every module that is loaded on demand is made to import `root`.
 */
export function startChunk(root: string, { inputs }: Metafile): Plugin {
  const atStart = new Set([root]);
  for (const file of atStart)
    for (const { path, kind } of inputs[file]?.imports ?? []) if (kind !== "dynamic-import") atStart.add(path);
  const onDemand = Object.values(inputs)
    .flatMap(({ imports }) => imports)
    .filter(({ path, kind }) => kind === "dynamic-import" && !atStart.has(path));
  const paths = new Set(onDemand.map(({ path }) => resolve(path)));
  return {
    name: "start-chunk",
    setup: (build) =>
      build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        paths.has(path)
          ? { contents: `import ${JSON.stringify(resolve(root))};\n${readFileSync(path, "utf8")}`, loader: "ts" }
          : undefined,
      ),
  };
}
