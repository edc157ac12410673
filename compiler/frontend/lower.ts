import { counted, suggestion } from "../../common/words.js";
import { excerpt, type Span } from "../../grammar/source.js";
import type { Chain, Conditional, Expression, Indexing, Name, Operator } from "../../grammar/syntax.js";
import type { Code } from "../diagnostics/catalogue.js";
import { placeOf } from "../diagnostics/reporter.js";
import type { Block, Context, Definition, Limit } from "../ir/model.js";
import { whenever } from "../ir/conditions.js";
import { primes } from "../ir/derivatives.js";
import type { Graph } from "../ir/graph.js";
import type { Node, Store } from "../ir/node.js";
import { substituting, type Rewrite } from "../ir/rewrite.js";
import { byArgument } from "./by-argument.js";
import { Calls, isBuiltIn } from "./calls.js";
import { Grids } from "./grids.js";
import { lowerIndex } from "./indices.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import type { Meaning, Names } from "./names.js";
import { SpaceVectors } from "./vectors.js";
import { withSign } from "./signs.js";

const SPELT_ELSEWHERE = new Map(
  Object.entries({
    e: "For a power of e, write `exp(...)`.",
    time: "The time is `t`.",
    true: "Write a comparison, such as `flag == 1`.",
    false: "Write a comparison, such as `flag == 0`.",
  }),
);

/** Lowers names and the operators of arithmetic and logic, and hands each other form to its own file. */
export class ExpressionLowering implements Lowering {
  readonly g: Graph;
  readonly top: Scope;
  readonly byTime: Rewrite;
  readonly prepared: Definition[] = [];
  readonly limits: Limit[] = [];
  readonly requirements: Block[] = [];
  readonly grids: Grids;
  readonly vectors: SpaceVectors = new SpaceVectors(this);
  private readonly calls: Calls = new Calls(this);

  constructor(
    readonly context: Context,
    readonly names: Names,
  ) {
    this.g = context.g;
    this.grids = new Grids(names);
    this.top = { locals: new Map(), space: context.g.once };
    this.byTime = primes(context.g);
  }

  fail(code: Code, span: Span, message: string, hint: string): Node {
    const { site } = this.calls;
    const through = site ? ` This comes of the call \`${excerpt(site, 40)}\`, at ${placeOf(site, span)}.` : "";
    this.context.report.error(code, span, message, hint + through);
    return this.g.invalid;
  }

  scalar(expression: Expression, scope: Scope): Node {
    return this.vectors.number(this.number(expression, scope), expression.span);
  }

  number(expression: Expression, scope: Scope): Node {
    const node = this.any(expression, scope);
    if (node.type !== "condition") return node;
    const hint = `Write \`if ${excerpt(expression.span, 40)} then 1 else 0\`.`;
    return isInvalid(node)
      ? this.g.invalid
      : this.fail("wrong-kind", expression.span, "This is a condition, but a number is needed.", hint);
  }

  condition(expression: Expression, scope: Scope): Node {
    const node = this.any(expression, scope);
    if (node.type === "condition" || isInvalid(node)) return node;
    const hint = `Compare it with something, as in \`${excerpt(expression.span, 40)} > 0\`.`;
    return this.fail("wrong-kind", expression.span, "This is a number, but a condition is needed.", hint);
  }

  any(expression: Expression, scope: Scope): Node {
    const { g } = this;
    switch (expression.kind) {
      case "number":
        return g.number(expression.value);
      case "time":
        return scope.locals.get("t") ?? g.time;
      case "name":
        return scope.locals.get(expression.name) ?? this.reference(expression, [], scope, expression.span);
      case "index":
        return this.indexing(expression, scope);
      case "call":
        return this.calls.lower(expression, scope);
      case "chain":
        return this.chain(expression, scope);
      case "if":
        return this.conditional(expression, scope);
      case "negate":
        return g.neg(this.number(expression.operand, scope));
      case "not":
        return g.not(this.condition(expression.operand, scope));
      case "power":
        return g.pow(this.scalar(expression.base, scope), this.scalar(expression.exponent, scope));
      case "prime":
        return this.timeDerivative(this.number(expression.operand, scope), scope, expression.span);
      case "list":
        if (this.grids.exist && expression.items.length > 1)
          return this.vectors.list(expression.items.map((item) => this.scalar(item, scope)));
        return this.fail(
          "wrong-kind",
          expression.span,
          "A list can only fill an array.",
          "Declare it with its range: `const a[1..3] = [...]`. To group, use `( )`.",
        );
      default:
        return this.fail(
          "wrong-kind",
          expression.span,
          `\`${excerpt(expression.span, 40)}\` is not a value.`,
          "Write a number or a formula here.",
        );
    }
  }

  private timeDerivative(node: Node, scope: Scope, span: Span): Node {
    const argument = scope.locals.get("t");
    if (isInvalid(node)) return this.g.invalid;
    return argument?.op === "placeholder" ? byArgument(this, node, argument, span) : this.byTime(node);
  }

  assuming(scope: Scope, condition: Node, outcome: boolean): Scope {
    const { g } = this;
    const filter = g.and(scope.space.filter, isInvalid(condition) ? g.false : whenever(g, condition, outcome));
    return filter === scope.space.filter ? scope : { ...scope, space: { ...scope.space, filter } };
  }

  unknownName({ name, span }: Name, candidates: () => Iterable<string>, otherwise: string): Node {
    if (this.names.isExcused(name) || this.context.report.full) return this.g.invalid;
    return this.fail("unknown-name", span, `\`${name}\` is not declared.`, suggestion(name, candidates(), otherwise));
  }

  private reference(name: Name, indices: readonly Expression[], scope: Scope, span: Span): Node {
    const meaning = this.names.meaningOf(name) ?? this.undeclared(name, indices.length > 0, scope);
    if ("op" in meaning) return meaning;
    if (meaning.kind === "invalid") return this.g.invalid;
    if (meaning.kind === "table")
      return this.fail("wrong-kind", span, `\`${name.name}\` is a table.`, `Call it: \`${name.name}(t)\`.`);
    if (meaning.kind === "fn") {
      const call = `${name.name}(${meaning.declaration.parameters.map((parameter) => parameter.name).join(", ")})`;
      return this.fail("wrong-kind", span, `\`${name.name}\` is a function.`, `Call it: \`${call}\`.`);
    }
    const shape = meaning.kind === "domain" ? [] : storeOf(meaning).shape;
    if (indices.length !== shape.length) return this.wrongRank(name.name, shape, indices.length, span);
    if (meaning.kind === "domain") return this.g.coordinate(meaning.domain);
    if (shape.length === 0) return meaning.kind === "store" ? this.g.element(meaning.store) : meaning.definition.value;
    const at = indices.map((index, k) => lowerIndex(this, index, storeOf(meaning), k, scope));
    if (at.some(isInvalid)) return this.g.invalid;
    if (meaning.kind === "store") return this.g.element(meaning.store, this.context.shapes.offset(shape, at));
    const { definition } = meaning;
    return substituting(this.g, new Map(definition.indices.map((index, k) => [index, at[k]])))(definition.value);
  }

  private undeclared(name: Name, isIndexed: boolean, scope: Scope): Node {
    if (name.name === "pi" && !isIndexed) return this.g.number(Math.PI);
    if (isBuiltIn(name.name) && !this.names.isExcused(name.name)) {
      return this.fail(
        "unknown-name",
        name.span,
        `\`${name.name}\` is not declared.`,
        `For the built-in function, write \`${name.name}(...)\`.`,
      );
    }
    if (this.names.declarations.has(name.name)) {
      const hint =
        "An imported file sees only `const`, `param`, `fn` and `table` of its own and of its imports. Pass the value as an argument.";
      return this.fail("unknown-name", name.span, `\`${name.name}\` is not declared in this file.`, hint);
    }
    const otherwise = SPELT_ELSEWHERE.get(name.name) ?? "Declare it with `param`, `var` or `let`.";
    return this.unknownName(name, () => [...scope.locals.keys(), ...this.names.declarations.keys(), "pi"], otherwise);
  }

  private isKnown(name: string, scope: Scope): boolean {
    return scope.locals.has(name) || this.names.declarations.has(name) || this.names.isExcused(name);
  }

  private wrongRank(name: string, shape: Store["shape"], given: number, span: Span): Node {
    if (shape.length === 0)
      return this.fail("shape", span, `\`${name}\` is not an array.`, "Leave out the index. To multiply, write `*`.");
    const message = `\`${name}\` takes ${counted(shape.length, "index", "indices")}, but has ${given || "none"} here.`;
    return this.fail(
      "shape",
      span,
      message,
      `Name one element, as in \`${name}[${shape.map(({ from }) => from).join(", ")}]\`.`,
    );
  }

  private indexing({ target, indices, span }: Indexing, scope: Scope): Node {
    // `y'[i]` is `y[i]'`.
    if (target.kind === "prime")
      return this.timeDerivative(
        this.number({ kind: "index", target: target.operand, indices, span }, scope),
        scope,
        span,
      );
    if (target.kind === "name" && !scope.locals.has(target.name)) return this.reference(target, indices, scope, span);
    const hint =
      target.kind === "index"
        ? "Put all indices in one pair of brackets: `a[i, j]`."
        : "Only a declared array takes indices.";
    return this.fail("shape", span, `\`${excerpt(target.span, 40)}\` is not an array.`, hint);
  }

  private chain({ operators, operands, span }: Chain, scope: Scope): Node {
    const { g } = this;
    const first = operators[0];
    if (first === "and" || first === "or") {
      let inner = scope;
      const parts = operands.map((operand) => {
        const part = this.condition(operand, inner);
        inner = this.assuming(inner, part, first === "and");
        return part;
      });
      return parts.reduce((a, b) => g[first](a, b));
    }
    const leibniz = operators[operators.length - 1] === "/" && this.leibnizNotation(operands, scope, span);
    if (leibniz) return leibniz;
    const values = operands.map((operand) => this.number(operand, scope));
    if (values.some(isInvalid)) return g.invalid;
    if (first === "+" || first === "-")
      return g.total(values.map((value, k) => (k > 0 && operators[k - 1] === "-" ? g.neg(value) : value)));
    if (first === "*" || first === "/")
      return withSign(
        g,
        values.reduce((a, b, k) => (operators[k - 1] === "*" ? g.mul(a, b) : g.div(a, b))),
      );
    const sides = values.map((value, k) => this.vectors.number(value, operands[k].span));
    if (sides.some(isInvalid)) return g.invalid;
    return g.all(operators.map((operator, k) => this.comparison(operator, sides[k], sides[k + 1])));
  }

  /** Reports a quotient that ends in `dy / dt`, which was meant as a derivative. */
  private leibnizNotation(operands: readonly Expression[], scope: Scope, span: Span): Node | undefined {
    const [top, bottom] = operands.slice(-2).map((operand) => (operand.kind === "name" ? operand.name : ""));
    if (bottom !== "dt" || !/^d./.test(top) || this.isKnown("dt", scope)) return undefined;
    const message = `\`${top}\` and \`dt\` are not declared.`;
    return this.fail("unknown-name", span, message, `A time derivative is written \`${top.slice(1)}'\`.`);
  }

  private comparison(operator: Operator, a: Node, b: Node): Node {
    if (operator === ">" || operator === ">=") return this.g.compare(operator === ">" ? "<" : "<=", b, a);
    return this.g.compare(operator as "<" | "<=" | "==" | "!=", a, b);
  }

  private conditional({ branches, otherwise, span }: Conditional, scope: Scope): Node {
    let rest = scope;
    const cases = branches.map((branch) => {
      const condition = this.condition(branch.condition, rest);
      const value = this.any(branch.value, this.assuming(rest, condition, true));
      rest = this.assuming(rest, condition, false);
      return { condition, value };
    });
    const last = this.any(otherwise, rest);
    if (isInvalid(last) || cases.some(({ condition, value }) => isInvalid(condition) || isInvalid(value)))
      return this.g.invalid;
    if (cases.some(({ value }) => (value.type === "condition") !== (last.type === "condition"))) {
      return this.fail(
        "wrong-kind",
        span,
        "One branch is a condition and another a number.",
        "Make all branches numbers.",
      );
    }
    return cases.reduceRight((inner, { condition, value }) => this.g.select(condition, value, inner), last);
  }
}

function storeOf(meaning: Extract<Meaning, { kind: "formula" | "store" }>): Store {
  return meaning.kind === "store" ? meaning.store : meaning.definition.store;
}
