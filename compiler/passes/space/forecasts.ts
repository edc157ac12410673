import type { Diagnostic } from "../../diagnostics/diagnostic.js";

/** How the warning of central differences begins. That of a missing inflow has the same code, and is no forecast. */
export const OSCILLATION = "Central differences will make";

/** Whether a warning foretells a fault of the mesh from the defaults alone. A solve judges that for itself. */
export function isForecast({ code, message }: Diagnostic): boolean {
  return code === "jump" || (code === "convection" && message.startsWith(OSCILLATION));
}

/** The field that a warning about a mesh names first. The fields of one array count as one. */
export function fieldNamedIn({ message }: Pick<Diagnostic, "message">): string | undefined {
  return /`([^`[]+)/.exec(message)?.[1];
}

/** Whether a message is the first about its field, among the warnings of the space passes. */
export function isNews(message: string, known: readonly Diagnostic[]): boolean {
  const field = fieldNamedIn({ message });
  return !known.some(
    (other) => (other.code === "jump" || other.code === "convection") && fieldNamedIn(other) === field,
  );
}
