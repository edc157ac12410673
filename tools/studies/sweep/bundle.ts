import type { Requests } from "../../../compiler/frontend/check.js";
import { parseFiles, type Importer } from "../../../compiler/frontend/files.js";
import { compileSource, type Compiled } from "../../../compiler/compile.js";
import { Reporter } from "../../../compiler/diagnostics/reporter.js";
import { Source } from "../../../grammar/source.js";

/** A model with every file that it reads. Its names are only for messages: nothing is looked up by them. */
export interface Bundle {
  /** The model comes first. */
  readonly files: readonly { readonly name: string; readonly text: string }[];
  /** In the file at `from`, this `path` means the file at `to`. */
  readonly links: readonly { readonly from: number; readonly path: string; readonly to: number }[];
}

/** Gathers what a model reads through `importer`. Undefined if a file is missing or cannot be parsed. */
export function bundleOf(main: Source, importer: Importer): Bundle | undefined {
  const [sources, report] = [[main], new Reporter()];
  const links: Bundle["links"][number][] = [];
  const recording: Importer = (path, from) => {
    const found = importer(path, from);
    if ("problem" in found) return found;
    if (!sources.includes(found)) sources.push(found);
    links.push({ from: sources.indexOf(from), path, to: sources.indexOf(found) });
    return found;
  };
  parseFiles(main, recording, report);
  return report.failed ? undefined : { files: sources.map(({ name, text }) => ({ name, text })), links };
}

/** Compiles a bundle without touching any file. */
export function compileBundle({ files, links }: Bundle, requests: Requests): Compiled {
  const sources = files.map(({ name, text }) => new Source(name, text));
  const importer: Importer = (path, from) =>
    sources[links.find((link) => link.path === path && sources[link.from] === from)?.to ?? -1] ?? {
      problem: "it did not come with the job",
    };
  return compileSource(sources[0], importer, requests);
}
