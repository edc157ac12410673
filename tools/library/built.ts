/** A file that the build has made, wherever the calling code itself has been bundled to. */
export function builtFile(name: string): URL {
  return new URL(`dist/${name}`, import.meta.resolve("modelc/package.json"));
}
