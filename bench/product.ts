import { fileURLToPath } from "node:url";

// The benchmarks time the bundles that users get, but take their types from the source, which needs no build.
type Library = typeof import("../tools/index.js");
type Runtime = typeof import("../runtime/index.js");

const located = (path: string): URL => new URL(`../${path}`, import.meta.url);

export const importLibrary = (): Promise<Library> => import(located("dist/index.js").href);
export const importRuntime = (): Promise<Runtime> => import(located("dist/runtime.js").href);

export const CLI = fileURLToPath(located("dist/cli.js"));

export function modelPath(folder: "examples" | "testset", name: string): string {
  return fileURLToPath(located(`models/${folder}/${name}.mol`));
}
