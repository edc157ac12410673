export interface Position {
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

/** A model's text, with the name under which diagnostics show it. */
export class Source {
  readonly text: string;
  private readonly lineStarts = [0];

  constructor(
    readonly name: string,
    text: string,
  ) {
    this.text = text.replace(/^\ufeff/, "").replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n");
    for (let at = this.text.indexOf("\n"); at >= 0; at = this.text.indexOf("\n", at + 1)) this.lineStarts.push(at + 1);
  }

  /** The name without its folders. */
  get baseName(): string {
    return this.name.replace(/^.*[\\/]/s, "");
  }

  position(offset: number): Position {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - this.lineStarts[low] + 1 };
  }

  get lineCount(): number {
    return this.lineStarts.length;
  }

  lineStart(line: number): number {
    return this.lineStarts[line - 1];
  }

  lineText(line: number): string {
    return this.text.slice(this.lineStarts[line - 1], (this.lineStarts[line] ?? this.text.length + 1) - 1);
  }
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
