import { DiagnosticSeverity, Range, type Diagnostic as Marker } from "vscode-languageserver";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import type { Document } from "./document.js";
import { identityOf } from "./reader.js";
import { IMPORTED_WORDS } from "./vocabulary.js";
import { targetOf, type EditorWorkspace } from "./workspace.js";

/** The editor's form of diagnostics, by URI. */
export type Markers = ReadonlyMap<string, readonly Marker[]>;

/** Places a model's diagnostics in their files. An error in another file also marks the line that brings it in. */
export function markersFor(workspace: EditorWorkspace, model: Document, diagnostics: readonly Diagnostic[]): Markers {
  const markers = new Map<string, Marker[]>();
  const add = (uri: string, marker: Marker): unknown => markers.set(uri, [...(markers.get(uri) ?? []), marker]);
  const files = new Map([[model.path, model]]);
  for (const diagnostic of diagnostics) {
    const { file, code, severity, message, mend } = diagnostic;
    if (code === "incomplete" && isForImporting(model)) continue;
    const document = files.get(file) ?? workspace.find(file) ?? model;
    const isFirstError = severity === "error" && !markers.get(document.uri)?.some(isError);
    files.set(file, document);
    const marker = {
      range: document.rangeOfFault(diagnostic),
      severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      code,
      source: "modelc",
      message: `${message}\n${mend}`,
    };
    add(document.uri, marker);
    if (document === model || !isFirstError) continue;
    add(model.uri, {
      ...marker,
      range: rangeThatBrings(workspace, model, file),
      message: `In ${document.source.baseName}, line ${diagnostic.line}: ${message}`,
      relatedInformation: [{ location: { uri: document.uri, range: marker.range }, message: mend }],
    });
  }
  return markers;
}

/** For a check that ended with no diagnostics to show. */
export function failureMarkers(model: Document, error: unknown): Markers {
  const message = `This is a fault in modelc, not in the model: ${String(error)}`;
  const range = Range.create(0, 0, 0, 0);
  return new Map([[model.uri, [{ range, severity: DiagnosticSeverity.Error, source: "modelc", message }]]]);
}

function isError({ severity }: Marker): boolean {
  return severity === DiagnosticSeverity.Error;
}

/** Whether a file has only declarations that can be imported. It then needs no unknowns and no `time`. */
function isForImporting({ outline }: Document): boolean {
  return outline.heads.every(
    ({ word = "", isEmpty }) => isEmpty || ["model", "import", ...IMPORTED_WORDS].includes(word),
  );
}

function rangeThatBrings(workspace: EditorWorkspace, model: Document, file: string): Range {
  const isFile = (path: string): boolean => identityOf(path) === identityOf(file);
  const names = (document: Document): boolean =>
    document.outline.links.some((link) => isFile(targetOf(link, document)));
  const { links } = model.outline;
  const link =
    links.find((candidate) => isFile(targetOf(candidate, model))) ??
    links.find((candidate) => {
      const imported = candidate.kind === "import" && workspace.find(targetOf(candidate, model));
      return imported && workspace.withImports(imported).some(names);
    });
  return model.rangeOf(link ?? { start: 0, end: 0 });
}
