import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Range, SymbolKind, type DocumentSymbol, type Hover, type Location } from "vscode-languageserver";
import { lineOf } from "../../grammar/source.js";
import { holds } from "./brackets.js";
import type { Document } from "./document.js";
import { meaningAt, type Declared } from "./names.js";
import { targetOf, type EditorWorkspace } from "./workspace.js";

const SYMBOL_KINDS: Readonly<Record<string, SymbolKind>> = {
  const: SymbolKind.Constant,
  param: SymbolKind.Property,
  fn: SymbolKind.Function,
  table: SymbolKind.Function,
  domain: SymbolKind.Namespace,
};

export function hover(workspace: EditorWorkspace, here: Document, offset: number): Hover | null {
  const meaning = meaningAt(workspace, here, offset);
  if (!meaning) return null;
  const [signature, help] =
    "entry" in meaning
      ? [meaning.entry.signature, meaning.entry.help]
      : [meaning.declared.binding.signature, helpFor(meaning.declared, here)];
  const value = `\`\`\`mol\n${signature}\n\`\`\`\n\n${help}`.trimEnd();
  return { contents: { kind: "markdown", value }, range: here.rangeOf(meaning) };
}

/** A declaration's description as Markdown, with its file if that is another. */
export function helpFor({ binding, document }: Declared, here: Document): string {
  const origin = document === here ? undefined : `From ${document.source.baseName}, line ${lineOf(binding.span)}.`;
  return [binding.description, origin]
    .flatMap((text) => text?.replace(/[\\`*_[\]<>#|~&$]/g, "\\$&") ?? [])
    .join("\n\n");
}

export function definition(workspace: EditorWorkspace, here: Document, offset: number): Location | null {
  const link = here.outline.links.find((stretch) => holds(stretch, offset));
  if (link) {
    const path = targetOf(link, here);
    return existsSync(path) ? { uri: pathToFileURL(path).href, range: Range.create(0, 0, 0, 0) } : null;
  }
  const meaning = meaningAt(workspace, here, offset);
  if (!meaning || "entry" in meaning) return null;
  const { binding, document } = meaning.declared;
  return { uri: document.uri, range: document.rangeOf(binding.span) };
}

export function symbols(document: Document): DocumentSymbol[] {
  return document.outline.globals.map(({ name, kind, span }) => {
    const range = document.rangeOf(span);
    return { name, detail: kind, kind: SYMBOL_KINDS[kind] ?? SymbolKind.Variable, range, selectionRange: range };
  });
}
