import { lastUpTo } from "../common/search.js";

export interface Position {
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

/** Line ends are converted in pieces of this many characters. */
const PIECE = 2 ** 16;

/** A model's text, with the name under which diagnostics show it. */
export class Source {
  readonly text: string;
  /** Found lazily, so that refusing a huge file costs little. */
  private readonly lineStarts = [0];

  constructor(
    readonly name: string,
    text: string,
  ) {
    this.text = withPlainLineEnds(text.replace(/^\ufeff/, ""));
  }

  /** The name without its folders. */
  get baseName(): string {
    return this.name.replace(/^.*[\\/]/s, "");
  }

  position(offset: number): Position {
    while (this.lineStarts[this.lineStarts.length - 1] <= offset) this.findLine();
    const index = lastUpTo(offset, this.lineStarts.length, (k) => this.lineStarts[k]);
    return { line: index + 1, column: offset - this.lineStarts[index] + 1 };
  }

  lineStart(line: number): number {
    while (this.lineStarts.length < line && this.lineStarts[this.lineStarts.length - 1] < Infinity) this.findLine();
    return this.lineStarts[line - 1] ?? Infinity;
  }

  lineText(line: number): string {
    return this.text.slice(this.lineStart(line), this.lineStart(line + 1) - 1);
  }

  /** After the last line comes one that starts at infinity. */
  private findLine(): void {
    this.lineStarts.push(this.text.indexOf("\n", this.lineStarts[this.lineStarts.length - 1]) + 1 || Infinity);
  }
}

/** Piece by piece, since `replace` takes tens of bytes for each match until it is done. */
function withPlainLineEnds(text: string): string {
  if (!/[\r\u0085\u2028\u2029]/.test(text)) return text;
  const pieces: string[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    end = start + PIECE + Number(text[start + PIECE] === "\n");
    pieces.push(
      text
        .slice(start, end)
        .split(/\r\n?|[\u0085\u2028\u2029]/)
        .join("\n"),
    );
  }
  return pieces.join("");
}

export interface Span {
  readonly source: Source;
  readonly start: number;
  /** One past the last character. */
  readonly end: number;
}

export function joinSpans(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end };
}

export function lineOf(span: Span): number {
  return span.source.position(span.start).line;
}

/** A span's text on one line, without comments, cut to at most `longest` characters. */
export function excerpt(span: Span, longest = 80): string {
  const text = span.source.text.slice(span.start, span.end).replace(/#.*/g, "").replace(/\s+/g, " ");
  return text.length > longest ? `${text.slice(0, longest - 4).toWellFormed()} ...` : text;
}
