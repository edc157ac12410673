import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratchFolder } from "../support.js";

export const DECAY = "param k = 1\nvar y = 1\ny' = -k * y\ntime 0 .. 1\n";
export const BLOW_UP = "var y = 1\ny' = y^2\ntime 0 .. 2\n";

/** Makes a scratch folder with these files, and returns the function that gives paths in it. */
export function folderWith(files: Record<string, string | Uint8Array>) {
  const folder = scratchFolder();
  const path = (name = "") => join(folder, name);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  }
  return path;
}
