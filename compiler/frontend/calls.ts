import { LIMITS } from "../../common/limits.js";
import { counted } from "../../common/words.js";
import { excerpt, type Span } from "../../grammar/source.js";
import type { Call, FunctionDeclaration, Name } from "../../grammar/syntax.js";
import { FUNCTION_NAMES, isFunctionName, isUnary, type FunctionName } from "../ir/functions.js";
import type { Node, Space } from "../ir/node.js";
import { substituting } from "../ir/rewrite.js";
import { callTable } from "./tables.js";
import { needsStandIn } from "./by-argument.js";
import { isFewEnough, openLoops } from "./indices.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import { fieldAt, OPERATOR_NAMES, OPERATORS } from "./operators.js";
import { longestNest } from "./reach.js";

const BUILT_INS = [...FUNCTION_NAMES, ...OPERATOR_NAMES, "sum", "product"];
/** Expanding a call takes about as long as making this many operations. */
const CALL_COST = 5;
const SPELT_ELSEWHERE = new Map(
  Object.entries({
    ln: "log(x)",
    der: "x'",
    D: "diff(u, x)",
    pow: "x^n",
    arctan: "atan(x)",
    arcsin: "asin(x)",
    arccos: "acos(x)",
    sgn: "sign(x)",
    prod: "product(...)",
  }),
);

export function isBuiltIn(name: string): boolean {
  return BUILT_INS.includes(name);
}

/** Lowers everything that has the form of a call. A modeller's function is inlined. */
export class Calls {
  /** Inlined calls, by the loops around them, since those decide whether the body's indices are in range. */
  private readonly expanded = new Map<Space, Map<string, Node>>();
  private depth = 0;
  /** The outermost call whose function is being expanded. */
  site: Span | undefined;

  constructor(private readonly lowering: Lowering) {}

  lower(call: Call, scope: Scope): Node {
    const { lowering } = this;
    const { target } = call;
    if (target.kind !== "name") return this.pointValue(call, scope);
    const meaning = scope.locals.has(target.name) ? undefined : lowering.names.meaningOf(target);
    if (meaning?.kind === "table" && call.loops.length === 0 && target.name !== "at")
      return callTable(lowering, meaning.table, call, scope);
    const isCallable = meaning?.kind === "fn" || (meaning?.kind === "store" && meaning.store.domains !== undefined);
    const isBuiltInCall = isBuiltIn(target.name) && (!isCallable || target.name === "at");
    if (isBuiltInCall && meaning?.kind === "invalid" && lowering.names.declarationOf(target)?.kind === "fn")
      return lowering.g.invalid;
    if (isBuiltInCall && (target.name === "sum" || target.name === "product"))
      return this.reduction(target.name, call, scope);
    if (call.loops.length > 0) {
      return lowering.fail(
        "arguments",
        call.span,
        "Only `sum` and `product` take a `for`.",
        "Write the terms out, or wrap them in `sum(...)`.",
      );
    }
    if (isBuiltInCall)
      return isFunctionName(target.name)
        ? this.builtIn(target.name, call, scope)
        : OPERATORS[target.name](lowering, call, scope);
    if (meaning?.kind === "fn") return this.expand(meaning.declaration, call, scope);
    return meaning || scope.locals.has(target.name) || target.name === "pi"
      ? this.pointValue(call, scope)
      : this.undeclared(target, call, scope);
  }

  private undeclared(target: Name, call: Call, scope: Scope): Node {
    const { lowering } = this;
    for (const arg of call.args) if (arg.kind !== "place") lowering.any(arg, scope);
    const spelling = SPELT_ELSEWHERE.get(target.name);
    if (spelling) return lowering.unknownName(target, () => [], `Write \`${spelling}\`.`);
    const own = (): string[] =>
      [...lowering.names.declarations.values()]
        .filter(({ kind }) => kind === "fn" || kind === "var" || kind === "table")
        .map(({ name }) => name.name);
    return lowering.unknownName(
      target,
      () => [...own(), ...BUILT_INS],
      `Declare it with \`fn ${target.name}(x) = ...\`.`,
    );
  }

  /** `u(0.3)`, or else a call of something that is no function. */
  private pointValue(call: Call, scope: Scope): Node {
    const { lowering } = this;
    const { target, span } = call;
    const text = excerpt(target.span, 40);
    const declaration =
      target.kind === "name" && !scope.locals.has(target.name) ? lowering.names.declarationOf(target) : undefined;
    if (declaration && "ranges" in declaration && declaration.ranges.length > 0) {
      return lowering.fail(
        "wrong-kind",
        span,
        `\`${text}\` is an array, not a function.`,
        `Index it with square brackets: \`${text}[...]\`.`,
      );
    }
    const node = lowering.number(target, scope);
    if (isInvalid(node)) return node;
    if (call.args.some((arg) => arg.kind === "time")) {
      return lowering.fail(
        "wrong-kind",
        span,
        `\`${text}\` is not called with the time: that is always implied.`,
        `Write just \`${text}\`.`,
      );
    }
    const named =
      target.kind === "prime" ||
      target.kind === "index" ||
      (declaration !== undefined && declaration.kind !== "domain");
    if (named && node.free.some((variable) => variable.op === "coordinate"))
      return fieldAt(lowering, node, call, scope);
    const isStartValue = (declaration?.kind === "var" || target.kind === "prime") && call.args[0]?.kind === "number";
    const hint = isStartValue
      ? `For a start value, write \`initial: ${text} = ...\`.`
      : `To multiply, write \`${text} * (...)\`.`;
    return lowering.fail("wrong-kind", span, `\`${text}\` is not a function or a field.`, hint);
  }

  private builtIn(name: FunctionName, { args, span }: Call, scope: Scope): Node {
    const { lowering } = this;
    const values = args.map((arg) => lowering.scalar(arg, scope));
    const takesMore = name === "min" || name === "max" || name === "hypot";
    const wanted = isUnary(name) ? 1 : 2;
    if (values.length < wanted || (values.length > wanted && !takesMore)) {
      const message = `\`${name}\` takes ${takesMore ? "at least " : ""}${counted(wanted, "argument")}, but has ${values.length} here.`;
      return lowering.fail("arguments", span, message, `Write \`${name}(${wanted === 1 ? "x" : "a, b"})\`.`);
    }
    if (values.some(isInvalid)) return lowering.g.invalid;
    return wanted === 1 ? lowering.g.call(name, values[0]) : values.reduce((a, b) => lowering.g.call(name, a, b));
  }

  private reduction(op: "sum" | "product", { args, loops, span }: Call, scope: Scope): Node {
    const { lowering } = this;
    if (args.length !== 1 || loops.length === 0) {
      return lowering.fail(
        "arguments",
        span,
        `\`${op}\` takes one expression and a \`for\`.`,
        `Write \`${op}(y[i] for i in 1..N)\`.`,
      );
    }
    const opened = openLoops(lowering, loops, scope);
    const body = lowering.number(args[0], opened.scope);
    if (!opened.valid || isInvalid(body)) return lowering.g.invalid;
    const node = lowering.g.reduceOver(op, opened.space, body);
    // A `let` may bring in sums of its own, which `openLoops` has not counted.
    return isFewEnough(lowering, longestNest(node), span) ? node : lowering.g.invalid;
  }

  private expand(declaration: FunctionDeclaration, { args, span }: Call, scope: Scope): Node {
    const { lowering } = this;
    const { name, parameters } = declaration;
    const values = args.map((arg) => lowering.any(arg, scope));
    if (values.length !== parameters.length) {
      const message = `\`${name.name}\` takes ${counted(parameters.length, "argument")}, but has ${values.length} here.`;
      return lowering.fail(
        "arguments",
        span,
        message,
        `Write \`${name.name}(${parameters.map((p) => p.name).join(", ")})\`.`,
      );
    }
    if (this.depth >= LIMITS.nesting) {
      return lowering.fail(
        "limit",
        span,
        `Functions call each other more than ${LIMITS.nesting} deep, which is the limit.`,
        "Name inner results with `let`.",
      );
    }
    const known = this.expanded.get(scope.space) ?? new Map<string, Node>();
    const key = `${name.name} ${values.map(({ id }) => id)}`;
    this.expanded.set(scope.space, known);
    // Invalid arguments mean that a declaration is being checked, and then there is no call to blame.
    if (this.depth++ === 0 && !values.some(isInvalid)) this.site = span;
    lowering.g.spend(CALL_COST);
    const result = known.get(key) ?? functionValue(lowering, declaration, values, scope.space);
    if (--this.depth === 0) this.site = undefined;
    known.set(key, result);
    return result;
  }
}

/** A function's body with the given arguments. */
export function functionValue(
  lowering: Lowering,
  declaration: FunctionDeclaration,
  values: readonly Node[],
  space: Space,
): Node {
  const { g } = lowering;
  const locals = new Map<string, Node>();
  const deferred = new Map<Node, Node>();
  for (const [k, { name }] of declaration.parameters.entries()) {
    const isNumber = !isInvalid(values[k]) && values[k].type !== "condition";
    const standIn = isNumber && needsStandIn(declaration, name, values[k]) ? g.placeholder(name, values[k]) : values[k];
    if (standIn !== values[k]) deferred.set(standIn, values[k]);
    locals.set(name, standIn);
  }
  for (const { name, value } of declaration.locals)
    locals.set(name.name, g.label(lowering.any(value, { locals, space }), name.name));
  const result = lowering.any(declaration.result, { locals, space });
  return deferred.size > 0 ? substituting(g, deferred)(result) : result;
}
