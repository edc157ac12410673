import { build, link } from "../../../tools/library/build.js";
import { formatDiagnostic } from "../../../tools/library/index.js";
import { folderWith } from "../../tools/folder.js";

export const csvOf = (x: number[], y: number[]) => x.map((at, k) => `${at},${y[k]}`).join("\n");

/** Compiles a model beside the file `d.csv`. */
export function builtWith(data: string | Uint8Array, text: string, print: string[] = [], sensitivity: string[] = []) {
  return build(folderWith({ "d.csv": data, "m.mol": text })("m.mol"), { set: [], print, sensitivity });
}

export function modelWith(...args: Parameters<typeof builtWith>) {
  const { modules, diagnostics } = builtWith(...args);
  if (!modules) throw new Error(diagnostics.map(formatDiagnostic).join("\n"));
  return link(modules);
}
