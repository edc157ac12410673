import { lineOf, type Span } from "../../grammar/source.js";
import type { Code } from "./catalogue.js";
import type { Diagnostic } from "./diagnostic.js";

/** Nobody reads more than this, and finding suggestions for each is slow. */
const MOST_DIAGNOSTICS = 100;
/** A source line is kept up to this far past the error, since generated models may have lines of megabytes. */
const LONGEST_SOURCE = 2000;

/** Collects the diagnostics of one compilation. */
export class Reporter {
  private readonly found = new Map<string, Diagnostic>();
  private errors = 0;

  get errorCount(): number {
    return this.errors;
  }

  get failed(): boolean {
    return this.errors > 0;
  }

  /** Further diagnostics would be dropped, so costly suggestions can be skipped. */
  get full(): boolean {
    return this.found.size >= MOST_DIAGNOSTICS;
  }

  /** File by file, in the order of the text. */
  get diagnostics(): Diagnostic[] {
    const all = [...this.found.values()];
    const files = all.map(({ file }) => file);
    return all.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column);
  }

  error(code: Code, span: Span, message: string, hint: string): void {
    this.errors++;
    this.add("error", code, span, message, hint);
  }

  warning(code: Code, span: Span, message: string, hint: string): void {
    this.add("warning", code, span, message, hint);
  }

  private add(severity: Diagnostic["severity"], code: Code, span: Span, message: string, hint: string): void {
    const { line, column } = span.source.position(span.start);
    const file = span.source.name;
    // A missing name is reported once, at its first use. So is an error in a function, which each call meets again.
    const place = code === "unknown-name" ? "" : `${line}:${column}`;
    const key = `${file}:${place}:${code}:${code === "index-range" ? "" : message}`;
    const known = this.found.get(key);
    if (known ? (known.line - line || known.column - column) <= 0 : this.full) return;
    const source = span.source.lineText(line).slice(0, column + LONGEST_SOURCE);
    const length = Math.min(span.end - span.start, source.length - column + 1);
    this.found.set(key, { severity, code, file, line, column, length, source, message, mend: hint });
  }
}

/** "line 3", with the file's name if it is not the one that `from` is in. */
export function placeOf(span: Span, from: Span): string {
  return span.source === from.source ? `line ${lineOf(span)}` : `${span.source.name}:${lineOf(span)}`;
}
