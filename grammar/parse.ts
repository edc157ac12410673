import type { Source } from "./source.js";
import { StatementParser, type Parsed } from "./statements.js";
import type { Expression, Statement } from "./syntax.js";

let parser: StatementParser | undefined;

/** A model file's statements, and every syntax fault in it. */
export function parseFile(source: Source): Parsed<Statement[]> {
  return (parser ??= new StatementParser()).parseFile(source);
}

export function parseExpression(source: Source): Parsed<Expression | undefined> {
  return (parser ??= new StatementParser()).parseExpression(source);
}
