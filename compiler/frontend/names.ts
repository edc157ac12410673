import type { Source } from "../../grammar/source.js";
import type { Declaration, FunctionDeclaration, Name, Statement } from "../../grammar/syntax.js";
import { placeOf, type Reporter } from "../diagnostics/reporter.js";
import type { Definition } from "../ir/model.js";
import type { Domain, Store } from "../ir/node.js";
import type { Table } from "../ir/tables/pieces.js";
import { reachableSources, type ParsedFile } from "./files.js";

/** What a declared name stands for, once its declaration has been checked. */
export type Meaning =
  /** A `const`, `let` or `output`, which is put in place of its name. */
  | { readonly kind: "formula"; readonly definition: Definition }
  | { readonly kind: "store"; readonly store: Store }
  | { readonly kind: "domain"; readonly domain: Domain }
  | { readonly kind: "fn"; readonly declaration: FunctionDeclaration }
  | { readonly kind: "table"; readonly table: Table }
  /** Its fault has been reported. */
  | { readonly kind: "invalid" };

const DECLARATIONS = ["const", "param", "var", "let", "output", "discrete", "fn", "domain", "table"];
const IMPORTED = ["const", "param", "fn", "table"];
const INVALID: Meaning = { kind: "invalid" };

export function isDeclaration(statement: Statement): statement is Declaration {
  return DECLARATIONS.includes(statement.kind);
}

/** A model's global names. An imported file sees only its own and those of its imports. */
export class Names {
  readonly declarations = new Map<string, Declaration>();
  readonly dataFiles: ReadonlyMap<Declaration, Source>;
  private readonly meanings = new Map<Declaration, Meaning>();
  private readonly mentionedInFaults = new Set<string>();
  private readonly visible = new Map<Source, Set<Source>>();
  /** An import failed, so any name may have been meant to come from it. */
  private readonly incomplete: boolean;

  constructor(files: readonly ParsedFile[], report: Reporter) {
    this.dataFiles = new Map(files.flatMap(({ data }) => [...data]));
    this.incomplete = files.some(
      (file) => file.imports.length < file.statements.filter(({ kind }) => kind === "import").length,
    );
    for (const file of [...files.slice(1), files[0]]) {
      if (file !== files[0]) this.visible.set(file.source, reachableSources(file));
      for (const statement of file.statements) {
        if (isDeclaration(statement) && (file === files[0] || IMPORTED.includes(statement.kind)))
          this.declare(statement, report);
        else this.excuse(statement);
      }
    }
  }

  declarationOf({ name, span }: Name): Declaration | undefined {
    const declaration = this.declarations.get(name);
    if (!declaration || this.visible.size === 0) return declaration;
    return this.visible.get(span.source)?.has(declaration.span.source) === false ? undefined : declaration;
  }

  meaningOf(name: Name): Meaning | undefined {
    const declaration = this.declarationOf(name);
    return declaration && (this.meanings.get(declaration) ?? INVALID);
  }

  define(declaration: Declaration, meaning: Meaning): void {
    this.meanings.set(declaration, meaning);
  }

  /** Whether an earlier error is the likely reason that a name is missing, which then need not be reported. */
  isExcused(name: string): boolean {
    return this.incomplete || this.mentionedInFaults.has(name);
  }

  private declare(declaration: Declaration, report: Reporter): void {
    const { name, span } = declaration.name;
    const earlier = this.declarations.get(name);
    if (!earlier) this.declarations.set(name, declaration);
    else
      report.error(
        "duplicate",
        span,
        `\`${name}\` is already declared, at ${placeOf(earlier.span, span)}.`,
        "Rename one of the two.",
      );
  }

  private excuse(statement: Statement): void {
    if (statement.kind === "broken") for (const name of statement.names) this.mentionedInFaults.add(name);
    if (!("body" in statement)) return;
    for (const inner of statement.body) {
      if (isDeclaration(inner)) this.mentionedInFaults.add(inner.name.name);
      else this.excuse(inner);
    }
  }
}
