import { dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { LIMITS } from "../../common/limits.js";
import { Source } from "../../grammar/source.js";
import { SourceReader } from "../library/sources.js";
import { Document } from "./document.js";
import type { Link } from "./outline.js";
import { identityOf } from "./reader.js";

/** The files as the modeller sees them: an editor's buffer where one is open, and otherwise the disk. */
export class EditorWorkspace {
  /** By URI. */
  readonly open = new Map<string, Document>();

  update(uri: string, text: string): Document {
    const document = new Document(uri, pathOf(uri), text);
    this.open.set(uri, document);
    return document;
  }

  /** The open texts, by the identity of their files. */
  buffers(): Map<string, string> {
    return new Map([...this.open.values()].map(({ path, text }) => [identityOf(path), text]));
  }

  find(path: string): Document | undefined {
    const identity = identityOf(path);
    const open = [...this.open.values()].find((document) => identityOf(document.path) === identity);
    if (open) return open;
    const source = new SourceReader().read(path);
    return source instanceof Source ? new Document(pathToFileURL(path).href, path, source.text) : undefined;
  }

  /** These files and all that they import, directly or not, each once. */
  withImports(...first: Document[]): Document[] {
    const reached = new Map(first.map((document) => [identityOf(document.path), document]));
    for (const document of reached.values()) {
      for (const link of document.outline.links) {
        const path = targetOf(link, document);
        if (link.kind !== "import" || reached.has(identityOf(path)) || reached.size > LIMITS.imports) continue;
        const imported = this.find(path);
        if (imported) reached.set(identityOf(path), imported);
      }
    }
    return [...reached.values()];
  }
}

export function targetOf({ path }: Pick<Link, "path">, from: Document): string {
  return resolve(dirname(from.path), path.replaceAll("\\", "/"));
}

/** A buffer that has no file counts as one in the working folder. */
function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return resolve(encodeURIComponent(uri));
  }
}
