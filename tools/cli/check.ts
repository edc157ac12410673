import { build } from "../library/build.js";
import { writeWhole } from "../results/outlet.js";
import type { Pair } from "./arguments.js";
import { showDiagnostics, statusOf } from "./status.js";

export interface CheckFlags {
  readonly format?: "text" | "json";
  readonly set?: readonly Pair[];
}

export function checkCommand(paths: readonly string[], { format, set = [] }: CheckFlags): number {
  const all = paths.flatMap((path) => build(path, { set, print: [] }).diagnostics);
  // Models that import the same file would each report its faults.
  const diagnostics = [...new Map(all.map((diagnostic) => [JSON.stringify(diagnostic), diagnostic])).values()];
  if (format !== "json") return showDiagnostics(diagnostics);
  writeWhole([`${JSON.stringify(diagnostics, undefined, 2)}\n`]);
  return statusOf(diagnostics);
}
