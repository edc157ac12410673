import { BUILT_INS, HELD, HELD_FLOOR, WHOLE_MOD } from "../../ir/built-ins.js";
import * as code from "../../ir/code/build.js";
import type { Expression, Load, Statement, Type, Variable } from "../../ir/code/form.js";
import type { Graph } from "../../ir/graph.js";
import type { Element, Index, Lookup, Node } from "../../ir/node.js";
import { PLACE_IN_TABLE, READ_TABLE, rowCount, VALUE_IN_TABLE } from "../../ir/tables/helpers.js";
import type { Write } from "../actions.js";
import { identifier, Identifiers } from "../identifiers.js";
import { DATA, TIME } from "../parameters.js";
import type { Vectors } from "../vectors.js";
import { CompensatedSum } from "./compensated-sum.js";
import { nameFor } from "./naming.js";
import { isFixedRead, Placement } from "./placement.js";
import type { Schedule, Scope, Step, Value } from "./schedule.js";
import { Typing } from "./typing.js";

export interface LoweringOptions {
  /** It writes `data`, so values are read where they are first needed, not all at the top. */
  readonly writesData?: boolean;
  /** The parameters that placeholders and unbound indices stand for. */
  readonly given?: ReadonlyMap<Node, Variable>;
  /** See `Typing`. */
  readonly lanes?: ReadonlySet<Node>;
}

/** Turns a schedule into statements of the typed form. */
export class Lowering {
  /** Variables that hold a fixed place of a vector. They are not yet declared, since each part of a function reads its own. */
  readonly reads = new Map<Variable, Expression>();
  private readonly names = new Identifiers();
  private readonly variables: Map<Value | Node, Variable>;
  private readonly lanes: ReadonlySet<Node>;
  private readonly placement: Placement;
  private readonly typing: Typing;
  /** Whether the expression at hand may be computed where the model would not compute it. */
  private isSpeculative = false;

  constructor(
    private readonly g: Graph,
    private readonly schedule: Schedule,
    private readonly vectors: Vectors,
    private readonly options: LoweringOptions,
  ) {
    this.variables = new Map(options.given);
    this.lanes = options.lanes ?? new Set();
    this.placement = new Placement(g, schedule);
    this.typing = new Typing(schedule, this.lanes);
  }

  statements(): Statement[] {
    return this.schedule.root.steps.flatMap((step) => this.step(step));
  }

  private step(step: Step): readonly Statement[] {
    switch (step.kind) {
      case "comment":
        return [step];
      case "action": {
        const { action } = step;
        const [offsets, values] = [
          step.offsets.map((at) => this.offset(at)),
          step.values.map((value) => this.number(value)),
        ];
        if (action.kind === "code") return action.build(offsets, values);
        const isPaired = step.offsets.some(({ node }) => this.typing.isConsecutive(node));
        return [written(action, offsets[0], isPaired ? code.convert(values[0], "pair") : values[0])];
      }
      case "loop":
        return [this.loop(step.scope, this.offset(step.from), this.offset(step.to))];
      case "block":
        return [{ kind: "if", condition: step.condition && this.code(step.condition), body: this.body(step.scope) }];
      case "value":
        return this.placement.isInline(step.value) ? [] : this.definition(step.value);
    }
  }

  private body(scope: Scope, last?: () => Statement[]): Statement[] {
    const statements = scope.steps.flatMap((step) => this.step(step));
    if (last) statements.push(...last());
    for (const value of scope.values.values()) this.names.release(this.variables.get(value)?.name ?? "");
    return statements;
  }

  private loop(scope: Scope, from: Expression, to: Expression, last?: () => Statement[]): Statement {
    const index = scope.index as Index;
    const counter = code.variable(this.names.fresh(identifier(index.name)), "integer");
    this.variables.set(index, counter);
    const body = this.body(scope, last);
    this.names.release(counter.name);
    return code.loop(counter, from, to, body, this.lanes.has(index) ? 2 : 1);
  }

  private definition(value: Value): Statement[] {
    const type = this.typing.typeOf(value);
    const variable = code.variable(nameFor(this.g, value.node, this.names), type);
    let statements: Statement[] = [];
    if (isFixedRead(value) && value.scope === this.schedule.root && !this.options.writesData)
      this.reads.set(variable, this.operation(value));
    else if (value.inner) statements = this.reduction(variable, value, value.inner);
    else {
      const guard = this.guard(value);
      const own = this.speculating(this.placement.isSpeculative(value), () => this.operation(value));
      const guarded = !guard
        ? own
        : value.node.type === "condition"
          ? code.logical("&&", guard, own)
          : code.select(guard, own, 0);
      statements = [code.declare(variable, guarded)];
    }
    this.variables.set(value, variable);
    return statements;
  }

  /** A test that differs between the lanes cannot skip anything. */
  private guard(value: Value): Expression | undefined {
    const tests = this.placement
      .guardsOf(value)
      .filter(({ condition }) => this.typing.typeOf(condition) === "boolean")
      .map(({ condition, outcome }) => (outcome ? this.code(condition) : code.not(this.code(condition))));
    return tests.length > 0 ? code.logical("&&", ...tests) : undefined;
  }

  private reduction(result: Variable, value: Value, inner: Scope): Statement[] {
    const { g, placement } = this;
    const { axis, summation } = inner.index as Index;
    const [neutral, combine] = value.node.op === "sum" ? [g.zero, code.add] : [g.one, code.mul];
    const exact = summation && new CompensatedSum(result, summation, this.names);
    const take = (term: Value): Statement[] =>
      exact ? exact.add(this.number(term)) : [code.assign(result, combine(result, this.number(term)))];
    const guard = this.guard(value);
    const [from, to] = this.bounds(value, axis);
    const loop = this.loop(inner, from, to, () =>
      this.speculating(placement.isSpeculative(value), () => {
        const term = value.args[2];
        const [condition, then, otherwise] = term.args;
        const isFiltered = term.node.op === "select" && placement.isInline(term) && otherwise.node === neutral;
        if (!isFiltered || this.typing.typeOf(condition) !== "boolean") return take(term);
        return [code.when(this.code(condition), ...take(then))];
      }),
    );
    const work: Statement = exact
      ? { kind: "if", condition: guard, body: exact.around(loop) }
      : guard
        ? code.when(guard, loop)
        : loop;
    return [code.declare(result, Number(neutral === g.one), true), work];
  }

  /** Bounds that are read from a table ahead of their branch may be anything, so they are kept to the axis. */
  private bounds(value: Value, axis: Index["axis"]): [from: Expression, to: Expression] {
    const isSpeculative = this.placement.isSpeculative(value);
    const [from, to] = this.speculating(isSpeculative, () => value.args.slice(0, 2).map((end) => this.offset(end)));
    if (!isSpeculative || !value.args.slice(0, 2).some(readsTable)) return [from, to];
    const last = axis.domain === undefined ? axis.to : code.convert(code.load(DATA, axis.domain), "integer");
    return [code.math("max", from, axis.domain === undefined ? axis.from : 0), code.math("min", to, last)];
  }

  private speculating<Result>(isSpeculative: boolean, work: () => Result): Result {
    const outer = this.isSpeculative;
    this.isSpeculative ||= isSpeculative;
    const result = work();
    this.isSpeculative = outer;
    return result;
  }

  private code(value: Value): Expression {
    return this.variables.get(value) ?? this.operation(value);
  }

  /** With a value for each lane. */
  private number(value: Value): Expression {
    const own = this.code(value);
    if (!this.typing.isConsecutive(value.node)) return own;
    const first = code.convert(own, "real");
    return { kind: "operation", type: "pair", operator: "pairOf", args: [first, code.add(first, 1)] };
  }

  private offset(value: Value): Expression {
    const own = this.code(value);
    return own.type === "pair" ? own : code.convert(own, "integer");
  }

  private operation(value: Value): Expression {
    const type = this.typing.typeOf(value);
    return code.convert(this.formula(value, type), type);
  }

  private formula(value: Value, type: Type): Expression {
    const { node, args } = value;
    const operand = (arg: Value): Expression => code.convert(type === "pair" ? this.number(arg) : this.code(arg), type);
    // Both lanes compute both branches.
    const branch = (arg: Value): Expression =>
      this.speculating(this.typing.typeOf(args[0]) === "mask", () => operand(arg));
    const numbers = (): Expression[] => args.map((arg) => this.number(arg));
    switch (node.op) {
      case "number":
      case "truth":
        return { kind: "number", type, value: Number(node.value) };
      case "time":
        return TIME;
      case "index":
      case "placeholder":
        return this.variables.get(node) as Variable;
      case "points":
        return code.load(DATA, node.domain.number);
      case "element":
        return this.load(node, args[0], type);
      case "add":
        return args.slice(1).reduce((sum, arg) => {
          if (arg.node.op === "number" && arg.node.value < 0) return code.sub(sum, -arg.node.value);
          return arg.node.op === "neg" ? code.sub(sum, operand(arg.args[0])) : code.add(sum, operand(arg));
        }, operand(args[0]));
      case "neg":
        return code.neg(operand(args[0]));
      case "mul":
      case "div":
        return code[node.op](operand(args[0]), operand(args[1]));
      case "not":
        return code.not(operand(args[0]));
      case "and":
      case "or":
        return code.logical(
          node.op === "and" ? "&&" : "||",
          operand(args[0]),
          this.speculating(type === "mask", () => operand(args[1])),
        );
      case "compare":
        return code.compare(this.number(args[0]), node.test, this.number(args[1]));
      case "select":
        return code.select(this.code(args[0]), branch(args[1]), branch(args[2]));
      case "pow":
        return code.math("pow", ...numbers());
      case "call": {
        const own = node.name === "mod" && node.type === "integer" ? WHOLE_MOD : BUILT_INS.get(node.name);
        return own ? code.call(own, ...numbers()) : code.math(node.name, ...numbers());
      }
      case "lookup":
        return this.lookup(node, numbers());
      case "held":
        return code.call(node.type === "condition" ? HELD : HELD_FLOOR, ...numbers());
      default:
        throw new Error(`A "${node.op}" node reached the back end.`);
    }
  }

  private load({ store, order }: Element, at: Value, type: Type): Load {
    const vector = this.vectors.of(store, order);
    const isSpeculative = this.isSpeculative && at.node.op !== "number";
    return {
      kind: "load",
      type: type === "pair" ? type : vector.element,
      vector,
      index: this.offset(at),
      isSpeculative,
    };
  }

  private lookup({ table, part }: Lookup, [x, piece]: readonly Expression[]): Expression {
    const head = [this.vectors.rowsOf(table), rowCount(table), table.degree];
    if (part === "place") return code.call(PLACE_IN_TABLE, ...head, x);
    return piece ? code.call(READ_TABLE, ...head, part, x, piece) : code.call(VALUE_IN_TABLE, ...head, x);
  }
}

function written({ vector, at, note, over }: Write, offset: Expression | undefined, value: Expression): Statement {
  const index = offset ?? { kind: "next", type: "integer", counter: at as Variable };
  if (over === "unset") return code.when(code.isNaN(code.load(vector, index)), code.store(vector, index, value, note));
  return code.store(vector, index, over ? code.math("max", code.load(vector, index), value) : value, note);
}

function readsTable({ node, args }: Value): boolean {
  return node.op === "element" || args.some(readsTable);
}
