import { readdirSync, type Dirent } from "node:fs";
import { CompletionItemKind as Kind, type CompletionItem } from "vscode-languageserver";
import * as T from "../../grammar/tokens.js";
import { holds, stretchOf, type Stretch } from "./brackets.js";
import type { Document } from "./document.js";
import { namesAt, optionAt, optionOf } from "./names.js";
import { helpFor } from "./navigation.js";
import type { Link } from "./outline.js";
import { BUILT_INS, KEYWORDS, OPTIONS, VALUES, type Entry } from "./vocabulary.js";
import { targetOf, type EditorWorkspace } from "./workspace.js";

const KINDS: Readonly<Record<string, Kind>> = {
  const: Kind.Constant,
  param: Kind.Property,
  fn: Kind.Function,
  table: Kind.Function,
  domain: Kind.Module,
};

/** All that may stand at the cursor. The editor narrows the list to what has been typed. */
export function completions(workspace: EditorWorkspace, here: Document, offset: number): CompletionItem[] {
  const { tokens, comments, links, namings, heads } = here.outline;
  const isBehind = ({ start, end }: Stretch): boolean => start < offset && offset <= end;
  const link = links.find((stretch) => isBehind(stretch) && offset < stretch.end);
  if (link) return files(link, here, offset);
  const token = [...comments, ...tokens].find((found) => isBehind(stretchOf(found)));
  if (token && [T.Comment, T.NumberLiteral, T.StringLiteral, T.Stray].includes(token.tokenType)) return [];

  const head = heads.find((stretch) => holds(stretch, offset));
  if (!head && namings.some((stretch) => holds(stretch, offset))) return [];
  const slot = optionAt(here, offset);
  if (slot && offset <= slot.nameEnd) return itemsOf(OPTIONS.get(slot.owner) ?? [], Kind.Property);
  const words = slot && optionOf(slot)?.words;
  if (words) return words.map((word) => ({ label: word, kind: Kind.EnumMember, insertText: quoted(word) }));

  const names = namesAt(workspace, here, offset);
  const unhidden = (entries: ReadonlyMap<string, Entry>): [string, Entry][] =>
    [...entries].filter(([name]) => !names.has(name) && !(head && KEYWORDS.has(name)));
  const own = [...names].map(([label, declared]): CompletionItem => {
    const { kind, signature } = declared.binding;
    return described(label, KINDS[kind] ?? Kind.Variable, signature, helpFor(declared, here));
  });
  const language = [
    ...itemsOf(head ? KEYWORDS : [], Kind.Keyword),
    ...itemsOf(unhidden(VALUES), Kind.Constant),
    ...itemsOf(unhidden(BUILT_INS), Kind.Function),
    // Without these, Enter after `then` would accept some other word.
    ...["if", "then", "else", "and", "or", "not", "in", ...(head ? [] : ["for"])].map((label) => ({
      label,
      kind: Kind.Keyword,
    })),
  ];
  return [own, language].flatMap((items, rank) => items.map((item) => ({ ...item, sortText: rank + item.label })));
}

function quoted(word: string): string {
  return /\W/.test(word) ? `"${word}"` : word;
}

function itemsOf(entries: Iterable<[string, Entry]>, kind: Kind): CompletionItem[] {
  return [...entries].map(([label, { signature, help }]) => described(label, kind, signature, help));
}

function described(label: string, kind: Kind, detail: string, help: string): CompletionItem {
  return { label, kind, detail, ...(help && { documentation: { kind: "markdown", value: help } }) };
}

/** The folders and fitting files for the part of a path that the cursor is in. */
function files(link: Link, here: Document, offset: number): CompletionItem[] {
  const folder = link.path.slice(0, offset - link.start - 1).replace(/[^\\/]*$/, "");
  const range = here.rangeOf({ start: link.start + 1 + folder.length, end: link.end - 1 });
  const fits = (name: string): boolean =>
    /\.mol$/i.test(name) === (link.kind === "import") && targetOf({ path: folder + name }, here) !== here.path;
  return entriesIn(targetOf({ path: folder }, here))
    .filter((entry) => !entry.name.startsWith(".") && (entry.isDirectory() || fits(entry.name)))
    .map((entry) => ({
      label: entry.name,
      kind: entry.isDirectory() ? Kind.Folder : Kind.File,
      textEdit: { range, newText: entry.name },
    }));
}

function entriesIn(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
