import { isMainThread } from "node:worker_threads";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  createConnection,
  TextDocuments,
  TextDocumentSyncKind,
  type TextDocumentPositionParams,
} from "vscode-languageserver/node";
import manifest from "../../package.json" with { type: "json" };
import { serveChecks } from "./checker.js";
import { completions } from "./completion.js";
import { Diagnostics } from "./diagnostics.js";
import type { Document } from "./document.js";
import { definition, hover, symbols } from "./navigation.js";
import { EditorWorkspace } from "./workspace.js";

/** Speaks the Language Server Protocol on standard input and output, until the editor ends the process. */
export function serveLanguage(): void {
  if (!isMainThread) return serveChecks();
  if (process.stdin.isTTY)
    process.stderr.write("This is a language server, for an editor to start. Press Ctrl-C to stop.\n");
  const connection = createConnection(process.stdin, process.stdout);
  const workspace = new EditorWorkspace();
  const diagnostics = new Diagnostics(workspace, connection);

  const buffers = new TextDocuments(TextDocument);
  buffers.onDidChangeContent(({ document }) => diagnostics.changed(workspace.update(document.uri, document.getText())));
  buffers.onDidClose(({ document: { uri } }) => {
    const document = workspace.open.get(uri);
    workspace.open.delete(uri);
    if (document) diagnostics.changed(document);
  });

  const atCursor =
    <Answer>(answer: (workspace: EditorWorkspace, document: Document, offset: number) => Answer) =>
    ({ textDocument, position }: TextDocumentPositionParams): Answer | null => {
      const document = workspace.open.get(textDocument.uri);
      return document ? answer(workspace, document, document.offsetAt(position)) : null;
    };
  connection.onHover(atCursor(hover));
  connection.onDefinition(atCursor(definition));
  connection.onCompletion(atCursor(completions));
  connection.onDocumentSymbol(({ textDocument }) => {
    const document = workspace.open.get(textDocument.uri);
    return document ? symbols(document) : null;
  });
  connection.onInitialize(() => ({
    serverInfo: { name: "modelc", version: manifest.version },
    capabilities: {
      textDocumentSync: TextDocumentSyncKind.Incremental,
      hoverProvider: true,
      definitionProvider: true,
      documentSymbolProvider: true,
      completionProvider: { triggerCharacters: ['"'] },
    },
  }));

  buffers.listen(connection);
  connection.listen();
}
