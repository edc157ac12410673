import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { createMessageConnection, type Diagnostic, type PublishDiagnosticsParams } from "vscode-languageserver/node";
import { ROOT } from "../../support.js";

export const uriOf = (path: string) => (path.startsWith("untitled:") ? path : pathToFileURL(path).href);

/** Starts a language server as an editor would, and talks to it over its standard streams. */
export async function startEditor(args = [join(ROOT, "dist/cli.js"), "lsp", "--stdio"]) {
  const server = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(server, "exit");
  const connection = createMessageConnection(server.stdout, server.stdin);
  const published = new Map<string, Diagnostic[]>();
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }: PublishDiagnosticsParams) => {
    published.set(uri, diagnostics);
  });
  connection.listen();
  await connection.sendRequest("initialize", { processId: process.pid, rootUri: null, capabilities: {} });
  await connection.sendNotification("initialized", {});
  let version = 0;
  const notify = (method: string, path: string, document = {}, more = {}) =>
    connection.sendNotification(`textDocument/${method}`, {
      textDocument: { uri: uriOf(path), version: ++version, ...document },
      ...more,
    });

  return {
    published: (path: string) => published.get(uriOf(path)),
    open: (path: string, text: string) => notify("didOpen", path, { languageId: "mol", text }),
    change: (path: string, change: object) => notify("didChange", path, {}, { contentChanges: [change] }),
    close: (path: string) => notify("didClose", path),
    ask: (method: string, path: string, line = 0, character = 0) =>
      connection.sendRequest(`textDocument/${method}`, {
        textDocument: { uri: uriOf(path) },
        position: { line, character },
      }),
    /** Waits until a file has just these diagnostics, each as "line:first-last code", counted from 0. */
    shows: (path: string, expected: string[]) =>
      expect
        .poll(
          () =>
            published
              .get(uriOf(path))
              ?.map(({ range: { start, end }, code }) => `${start.line}:${start.character}-${end.character} ${code}`),
          { timeout: 50_000 },
        )
        .toEqual(expected),
    /** Gives the exit status. */
    async quit() {
      await connection.sendRequest("shutdown");
      await connection.sendNotification("exit");
      const [status] = await exited;
      connection.dispose();
      return status;
    },
  };
}
