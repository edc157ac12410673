import type { Position, Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { Source } from "../../grammar/source.js";
import type { Stretch } from "./brackets.js";
import { Outline } from "./outline.js";

/** One version of a file. It converts between the compiler's offsets and the editor's positions. */
export class Document {
  readonly source: Source;
  /** The compiler ends a line at more characters than editors do, such as U+2028. */
  private readonly editorLines: TextDocument;
  private readonly compilerLines: TextDocument;
  /** The compiler drops a byte order mark. */
  private readonly shift: number;
  private knownOutline: Outline | undefined;

  constructor(
    readonly uri: string,
    readonly path: string,
    readonly text: string,
  ) {
    this.source = new Source(path, text);
    this.editorLines = TextDocument.create(uri, "mol", 0, text.replace(/\r\n?/g, "\n"));
    this.compilerLines = TextDocument.create(uri, "mol", 0, this.source.text);
    this.shift = text.startsWith("\ufeff") ? 1 : 0;
  }

  get outline(): Outline {
    return (this.knownOutline ??= new Outline(this.source));
  }

  offsetAt(position: Position): number {
    return Math.max(0, this.editorLines.offsetAt(position) - this.shift);
  }

  rangeOf({ start, end }: Stretch): Range {
    return {
      start: this.editorLines.positionAt(start + this.shift),
      end: this.editorLines.positionAt(end + this.shift),
    };
  }

  rangeOfFault({ line, column, length }: Diagnostic): Range {
    const start = this.compilerLines.offsetAt({ line: line - 1, character: column - 1 });
    return this.rangeOf({ start, end: start + length });
  }
}
