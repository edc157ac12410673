import type { ExtensionContext } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const server = { module: context.asAbsolutePath("server.cjs"), transport: TransportKind.stdio };
  // Not the old versions that a comparison shows.
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "mol" }));
  client = new LanguageClient("modelc", server, { documentSelector });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
