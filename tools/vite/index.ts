import { normalize } from "node:path";
import type { Plugin, ViteDevServer } from "vite";
import { formatDiagnostic, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { script } from "../../compiler/codegen/typescript/script.js";
import { checkNames } from "../../runtime/analysis/options.js";
import { WriteError } from "../files/atomic.js";
import { build } from "../library/build.js";
import { writeDeclarations } from "./declarations.js";

export interface PluginOptions {
  /** Whether to keep the types of each imported `x.mol` beside it, in `x.d.mol.ts`. The default is `true`. */
  readonly types?: boolean;
}

/** Lets Vite and vitest import `.mol` files. The result is a Vite plugin, typed so as to fit any version of Vite. */
export default function modelc(options: PluginOptions = {}): { readonly name: string } {
  checkNames(options, ["types"]);
  /** The other files that each model reads, or looked for. */
  const dependencies = new Map<string, readonly string[]>();
  const everCompiled = new Set<string>();
  let server: ViteDevServer | undefined;

  const plugin: Plugin = {
    name: "modelc",
    enforce: "pre",

    configureServer(started) {
      server = started;
      // The module graph would miss the files of a model that failed to compile, and those that do not exist yet.
      started.watcher.on("all", (_event, file) => {
        for (const [model, files] of dependencies) if (files.includes(file)) started.watcher.emit("change", model);
      });
      // Vite sends no update for a module that has never loaded, so the page would keep showing the error.
      started.watcher.on("change", (file) => {
        if (dependencies.has(file) && !everCompiled.has(file)) started.ws.send({ type: "full-reload" });
      });
    },

    // A bundler refuses a file that is not UTF-8. A server reads the file itself, and so applies `server.fs.allow`.
    load: (id) => (!server && modelPathOf(id) ? "" : null),

    async transform(_code, id) {
      const path = modelPathOf(id);
      if (!path) return null;
      const { modules, diagnostics, dependencies: read } = build(path, { set: [], print: [] });
      dependencies.set(
        path,
        read.filter((file) => file !== path),
      );
      if (server) server.watcher.add([...read]);
      else for (const file of read) this.addWatchFile(file);
      if (!modules) return this.error(errorOf(diagnostics));
      everCompiled.add(path);
      for (const warning of diagnostics) this.warn(formatDiagnostic(warning));
      try {
        if (options.types !== false && !/[\\/]node_modules[\\/]/.test(path)) await writeDeclarations(path, modules);
      } catch (error) {
        if (!(error instanceof WriteError)) throw error;
        this.warn(error.message);
      }
      return { code: `export default (() => {\n${script(modules)}\n})();\n`, map: { mappings: "" } };
    },
  };
  return plugin;
}

/** `?raw` and `?url` ask for the file as it is, and a leading NUL marks another plugin's module. */
function modelPathOf(id: string): string | undefined {
  const [path, query = ""] = id.split("?");
  const isModel = /\.mol$/i.test(path) && !path.startsWith("\0") && !/(^|&)(raw|url|inline)\b/.test(query);
  return isModel ? normalize(path) : undefined;
}

/** The place, whose column counts from 0, makes a link in Vite's overlay. A stack would only show the compiler's insides. */
function errorOf(diagnostics: readonly Diagnostic[]): Error {
  const [{ file, line, column }] = diagnostics.filter(({ severity }) => severity === "error");
  const message = diagnostics.map(formatDiagnostic).join("\n\n");
  return Object.assign(new Error(message), { id: file, loc: { file, line, column: column - 1 }, stack: "" });
}
