import type { Code } from "./catalogue.js";

/** A fault in a model, as data. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly code: Code;
  readonly file: string;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
  /** How many characters of that line are at fault. */
  readonly length: number;
  /** The line's text. */
  readonly source: string;
  /** The cause, in the modeller's names. */
  readonly message: string;
  /** A hint: the likeliest fix. */
  readonly mend: string;
}

/** A longer source line is cut down to this many characters around the error. */
const WIDEST_LINE = 140;
/** East Asian characters, which take two columns of a terminal. */
const DOUBLE_WIDTH = /[\p{sc=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]/gu;

/** Shows a diagnostic as a compiler does: place, cause, the line with carets, and the hint. */
export function formatDiagnostic({
  severity,
  code,
  file,
  line,
  column,
  length,
  source,
  message,
  mend,
}: Diagnostic): string {
  const heading = `${file}:${line}:${column}: ${severity}[${code}]: ${message}`;
  const margin = " ".repeat(String(line).length + 2);
  if (source.trim() === "") return printable(`${heading}\n${margin}= ${mend}`);
  const skipped = source.length > WIDEST_LINE ? Math.max(0, column - WIDEST_LINE / 2) : 0;
  const shown = source.slice(skipped, skipped + WIDEST_LINE);
  const start = column - 1 - skipped;
  const blank = (text: string): string =>
    text
      .replace(/[\p{M}\p{Cf}]/gu, "")
      .replace(DOUBLE_WIDTH, "  ")
      .replace(/[^\t]/gu, " ");
  const carets = "^".repeat(Math.max(1, blank(shown.slice(start, start + length)).length));
  return printable(
    `${heading}\n ${line} | ${shown}\n${margin}| ${blank(shown.slice(0, start))}${carets}\n${margin}= ${mend}`,
  );
}

/** Replaces control characters, so that a model's text cannot send commands to the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}
