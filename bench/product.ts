import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

// The benchmarks time the bundles that users get, but take their types from the source, which needs no build.
type Library = typeof import("../tools/library/index.js");
type Runtime = typeof import("../runtime/index.js");

const located = (path: string): URL => new URL(`../${path}`, import.meta.url);

export const importLibrary = (): Promise<Library> => import(located("dist/index.js").href);
export const RUNTIME = located("dist/runtime.js").href;
export const importRuntime = (): Promise<Runtime> => import(RUNTIME);

export const CLI = fileURLToPath(located("dist/cli.js"));

const FOLDERS = ["testset", "papers", "examples"] as const;
/** Functions that other models import. */
const LIBRARIES = ["mosfet"];

export function shippedModels(): { name: string; path: string }[] {
  return FOLDERS.flatMap((folder) =>
    readdirSync(located(`models/${folder}`))
      .flatMap((file) => /^(.*)\.mol$/.exec(file)?.[1] ?? [])
      .filter((name) => !LIBRARIES.includes(name))
      .map((name) => ({ name: `${folder}/${name}`, path: modelPath(folder, name) })),
  );
}

export function modelPath(folder: (typeof FOLDERS)[number], name: string): string {
  return fileURLToPath(located(`models/${folder}/${name}.mol`));
}
