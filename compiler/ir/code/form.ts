// The typed form. Every generated function is built in it, and printed from it as TypeScript, WebAssembly or C.

/** An `integer` has 32 bits. A `pair` is two reals side by side and a `mask` two booleans; only the grid kernel has them. */
export type Type = "integer" | "real" | "pair" | "boolean" | "mask";

/** Two variables are the same only if they are the same object. */
export interface Variable {
  readonly kind: "variable";
  readonly type: Type;
  readonly name: string;
}

/** A parameter, a table of constants (it has `values`), or room for intermediate results (it has a `length`). */
export interface Vector {
  readonly kind: "vector";
  readonly element: "integer" | "real";
  readonly name: string;
  readonly doc?: string;
  readonly values?: ArrayLike<number>;
  readonly length?: number;
}

/** A parameter that is a function. */
export interface Callback {
  readonly kind: "callback";
  readonly name: string;
  /** In TypeScript. */
  readonly signature: string;
}

export type Parameter = Variable | Vector | Callback;

export type Arithmetic = "+" | "-" | "*" | "/" | "%" | ">>";
export type Test = "<" | "<=" | "==" | "!=";
/** `select`, `&&` and `||` evaluate a scalar's later operands only where needed. `convert` rounds toward zero. */
export type Operator = Arithmetic | Test | "&&" | "||" | "neg" | "not" | "select" | "convert" | "pairOf";

/** A `speculative` load may be out of range. Its value is then never used, but it must not trap. */
export interface Load {
  readonly kind: "load";
  readonly type: Type;
  readonly vector: Vector;
  /** A pair is read from an integer index and the next, or gathered from a pair of indices. */
  readonly index: Expression;
  readonly isSpeculative?: boolean;
}

export interface Call {
  readonly kind: "call";
  readonly type: Type;
  readonly callee: Procedure | Callback;
  readonly args: readonly (Expression | Vector | Callback)[];
}

export type Expression =
  | Variable
  | Load
  | Call
  /** A boolean is 0 or 1. */
  | { readonly kind: "number"; readonly type: Type; readonly value: number }
  | {
      readonly kind: "operation";
      readonly type: Type;
      readonly operator: Operator;
      readonly args: readonly Expression[];
    }
  /** A function of JavaScript's `Math`. */
  | { readonly kind: "math"; readonly type: Type; readonly name: string; readonly args: readonly Expression[] }
  /** The counter's value, which then goes up by one. */
  | { readonly kind: "next"; readonly type: "integer"; readonly counter: Variable };

export type Statement =
  | { readonly kind: "declare"; readonly variable: Variable; readonly value: Expression; readonly isMutable?: boolean }
  | { readonly kind: "assign"; readonly variable: Variable; readonly value: Expression }
  | {
      readonly kind: "store";
      readonly vector: Vector;
      readonly index: Expression;
      readonly value: Expression;
      readonly note?: string;
    }
  /** Includes both ends. */
  | {
      readonly kind: "for";
      readonly variable: Variable;
      readonly from: Expression;
      readonly to: Expression;
      readonly step: number;
      readonly body: readonly Statement[];
    }
  | { readonly kind: "while"; readonly condition: Expression; readonly body: readonly Statement[] }
  /** Without a condition, it is a plain block. */
  | {
      readonly kind: "if";
      readonly condition?: Expression;
      readonly body: readonly Statement[];
      readonly otherwise?: readonly Statement[];
    }
  | { readonly kind: "evaluate"; readonly value: Expression }
  | { readonly kind: "return"; readonly value: Expression }
  | { readonly kind: "comment"; readonly text: string };

export interface Procedure {
  readonly kind: "procedure";
  readonly name: string;
  readonly doc?: string;
  readonly parameters: readonly Parameter[];
  readonly returns?: Type;
  /** It may be built only when it is first read. */
  readonly body: readonly Statement[];
  /** A built-in, which any module may call. */
  readonly isSupport?: boolean;
}

export type Part = Statement | Expression | Vector | Callback;

/** Visits a part and all within it, parents first. It does not enter the procedures that are called. */
export function walk(part: Part, visit: (part: Part) => void): void {
  visit(part);
  switch (part.kind) {
    case "load":
      visit(part.vector);
      return walk(part.index, visit);
    case "call":
      if (part.callee.kind === "callback") visit(part.callee);
      return walkAll(part.args, visit);
    case "operation":
    case "math":
      return walkAll(part.args, visit);
    case "next":
      return visit(part.counter);
    case "assign":
      visit(part.variable);
      return walk(part.value, visit);
    case "declare":
    case "evaluate":
    case "return":
      return walk(part.value, visit);
    case "store":
      return walkAll([part.vector, part.index, part.value], visit);
    case "for":
      walkAll([part.from, part.to], visit);
      return walkAll(part.body, visit);
    case "while":
    case "if":
      if (part.condition) walk(part.condition, visit);
      walkAll(part.body, visit);
      if (part.kind === "if" && part.otherwise) walkAll(part.otherwise, visit);
  }
}

export function walkAll(parts: readonly Part[], visit: (part: Part) => void): void {
  for (const part of parts) walk(part, visit);
}

/** Some procedures with all that they call, and the tables and work vectors that those use. */
export function closureOf(
  roots: Iterable<Procedure>,
  enters: (callee: Procedure) => boolean = () => true,
): { procedures: Procedure[]; vectors: Vector[] } {
  const [procedures, vectors] = [new Set(roots), new Set<Vector>()];
  for (const { body } of procedures)
    walkAll(body, (part) => {
      if (part.kind === "call" && part.callee.kind === "procedure" && enters(part.callee)) procedures.add(part.callee);
      else if (part.kind === "vector" && (part.values ?? part.length) !== undefined) vectors.add(part);
    });
  return { procedures: [...procedures], vectors: [...vectors] };
}
