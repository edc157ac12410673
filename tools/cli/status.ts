import { CALLER_SOURCES } from "../../compiler/diagnostics/caller.js";
import { formatDiagnostic, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";

export const Exit = { ok: 0, model: 1, call: 2, solve: 3, internal: 70 } as const;

/** Shows diagnostics, and returns the exit status that they call for. */
export function showDiagnostics(diagnostics: readonly Diagnostic[]): number {
  if (diagnostics.length > 0) say(diagnostics.map(formatDiagnostic).join("\n\n"));
  return statusOf(diagnostics);
}

/** A fault in the text of an option such as `--set` is a wrong call, not a fault in the model. */
export function statusOf(diagnostics: readonly Diagnostic[]): number {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return errors.length === 0
    ? Exit.ok
    : errors.every(({ file }) => Object.values<string>(CALLER_SOURCES).includes(file))
      ? Exit.call
      : Exit.model;
}

/** Standard output is for results alone. */
export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function complain(message: string): void {
  say(`error: ${message}`);
}

/** For an error that no input should cause. */
export function faultMessage(error: unknown): string {
  const detail = process.env.MODELC_DEBUG
    ? (error as Error).stack
    : `${String(error)}. Set MODELC_DEBUG=1 to see where.`;
  return `This is a fault in modelc, not in the model: ${detail}`;
}
