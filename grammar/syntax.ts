import type { Span } from "./source.js";

export interface Name {
  readonly kind: "name";
  readonly name: string;
  readonly span: Span;
}

export type Operator = "or" | "and" | "<" | "<=" | ">" | ">=" | "==" | "!=" | "+" | "-" | "*" | "/";

/** Operators of one precedence in a row. Kept flat, so that a sum of any length has no depth. */
export interface Chain {
  readonly kind: "chain";
  readonly operators: Operator[];
  readonly operands: Expression[];
  span: Span;
}

export interface Conditional {
  readonly kind: "if";
  /** An `else if` adds a branch. */
  readonly branches: readonly { readonly condition: Expression; readonly value: Expression }[];
  readonly otherwise: Expression;
  readonly span: Span;
}

export interface Indexing {
  readonly kind: "index";
  readonly target: Expression;
  readonly indices: readonly Expression[];
  readonly span: Span;
}

export interface Call {
  readonly kind: "call";
  readonly target: Expression;
  readonly args: readonly Expression[];
  /** The `for` part of a `sum` or `product`. */
  readonly loops: readonly Loop[];
  readonly span: Span;
}

export type Expression =
  | Name
  | Chain
  | Conditional
  | Indexing
  | Call
  | { readonly kind: "number"; readonly value: number; readonly span: Span }
  | { readonly kind: "string"; readonly value: string; readonly span: Span }
  | { readonly kind: "time"; readonly span: Span }
  | { readonly kind: "list"; readonly items: readonly Expression[]; readonly span: Span }
  | { readonly kind: "negate" | "not" | "prime"; readonly operand: Expression; readonly span: Span }
  | { readonly kind: "power"; readonly base: Expression; readonly exponent: Expression; readonly span: Span }
  | { readonly kind: "range"; readonly from: Expression; readonly to: Expression; readonly span: Span }
  /** An argument of the form `x = 0.3` or `x in a .. b`. */
  | { readonly kind: "place"; readonly domain: Expression; readonly where: Expression; readonly span: Span };

export interface Range {
  readonly from: Expression;
  readonly to: Expression;
}

/** `i in 1..N if i != j`. In an array's declaration the index may go unnamed. */
export interface Loop extends Range {
  readonly index?: Name;
  readonly filter?: Expression;
}

export interface Option {
  readonly name: Name;
  readonly value: Expression;
}

interface Declared {
  readonly name: Name;
  readonly description?: string;
  readonly span: Span;
}

export interface ValueDeclaration extends Declared {
  readonly kind: "const" | "param" | "var" | "let" | "output" | "discrete";
  readonly ranges: readonly Loop[];
  readonly domains: readonly Name[];
  readonly value?: Expression;
  /** The value follows `~`. */
  readonly guess: boolean;
  readonly options: readonly Option[];
}

export interface FunctionDeclaration extends Declared {
  readonly kind: "fn";
  readonly parameters: readonly Name[];
  readonly locals: readonly Option[];
  readonly result: Expression;
}

export interface DomainDeclaration extends Declared, Range {
  readonly kind: "domain";
  readonly options: readonly Option[];
}

export interface TableDeclaration extends Declared {
  readonly kind: "table";
  readonly path: string;
  readonly pathSpan: Span;
  readonly options: readonly Option[];
}

export type Declaration = ValueDeclaration | FunctionDeclaration | DomainDeclaration | TableDeclaration;

export interface Relation {
  readonly kind: "equation" | "assignment";
  readonly left: Expression;
  readonly right: Expression;
  readonly span: Span;
}

interface Header {
  readonly body: readonly Statement[];
  /** Of the header alone. */
  readonly span: Span;
}

export type Statement =
  | Declaration
  | Relation
  | (Header & { readonly kind: "for"; readonly loops: readonly Loop[] })
  | (Header & { readonly kind: "initial" })
  | (Header & { readonly kind: "at"; readonly domain: Name; readonly where: Expression })
  | (Header & { readonly kind: "when"; readonly condition: Expression })
  | (Declared & { readonly kind: "model" })
  | (Range & { readonly kind: "time"; readonly span: Span })
  | { readonly kind: "import"; readonly path: string; readonly span: Span }
  | { readonly kind: "solver"; readonly options: readonly Option[]; readonly span: Span }
  | { readonly kind: "remesh"; readonly domain: Name; readonly options: readonly Option[]; readonly span: Span }
  | { readonly kind: "require"; readonly condition: Expression; readonly span: Span }
  | { readonly kind: "stop"; readonly span: Span }
  /** What did not parse. It may have been meant to declare `names`, so their uses are not errors too. */
  | { readonly kind: "broken"; readonly names: readonly string[]; readonly span: Span };

export interface SyntaxFault {
  readonly code: "syntax" | "limit";
  readonly span: Span;
  readonly message: string;
  readonly hint: string;
}

/** The expressions directly inside one, the bounds and filters of its loops aside. */
export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "chain":
      return expression.operands;
    case "if":
      return [...expression.branches.flatMap(({ condition, value }) => [condition, value]), expression.otherwise];
    case "index":
      return [expression.target, ...expression.indices];
    case "call":
      return [expression.target, ...expression.args];
    case "list":
      return expression.items;
    case "negate":
    case "not":
    case "prime":
      return [expression.operand];
    case "power":
      return [expression.base, expression.exponent];
    case "range":
      return [expression.from, expression.to];
    case "place":
      return [expression.domain, expression.where];
    default:
      return [];
  }
}
