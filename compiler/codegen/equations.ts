import type { Axis, EntryKind, Invariant, Row } from "../../runtime/core/contract.js";
import * as code from "../ir/code/build.js";
import type { Callback, Expression, Procedure, Statement } from "../ir/code/form.js";
import { Evaluator } from "../ir/evaluate.js";
import { valueOf, type Node } from "../ir/node.js";
import { onMesh } from "../ir/shapes.js";
import type { Entry, Equation } from "../passes/structure/equation.js";
import { elementName } from "../passes/structure/incidence.js";
import { commented, within, write, type Action } from "./actions.js";
import { commentText } from "./identifiers.js";
import { placeOf, shapeOf } from "./layout.js";
import { DATA, EVALUATION, OUT, RATES, STATE, TIME } from "./parameters.js";
import type { Writer } from "./writer.js";

/** An entry whose place is known when compiling. */
interface FixedEntry {
  readonly row: number;
  readonly column: number;
  readonly entry: Entry;
}

const ENTRY: Callback = {
  kind: "callback",
  name: "entry",
  signature: "(row: number, column: number, kind: 1 | 2 | 3) => void",
};
const [ROW, NEXT] = ["row", "next"].map((name) => code.variable(name, "integer"));

/** The residual, Jacobians and pattern of the model's equations, or of its `initial` ones. */
export class EquationWriter {
  /** In the order of compressed rows, if the equations hold no loop and no mesh. */
  private readonly fixedEntries?: readonly FixedEntry[];
  private readonly equations: readonly Equation[];
  private readonly slots = new Map<Entry, number>();
  /** How many equations, from the first, are single rows. Their rows are plain numbers; a counter takes over from there. */
  private readonly singles: number;
  private readonly isExplicit: boolean;

  constructor(
    equations: readonly Equation[],
    private readonly prefix: "" | "initial",
    private readonly writer: Writer,
  ) {
    const { g, layout } = writer;
    const isSingle = (equation: Equation): boolean => equation.space.loops.length === 0;
    this.isExplicit = equations[0]?.gives !== undefined;
    this.equations = this.isExplicit
      ? equations
      : [...equations.filter(isSingle), ...equations.filter((equation) => !isSingle(equation))];
    this.singles = equations.filter(isSingle).length;
    if (this.singles < equations.length || writer.system.domains.length > 0) return;
    const all = this.equations.flatMap((equation, k) =>
      equation.entries.map((entry) => ({ row: this.rowOf(equation, k), column: layout.address(entry.column), entry })),
    );
    const fixed = all.flatMap(({ row, column, entry }) =>
      row?.op === "number" && column.op === "number" && entry.loops.length === 0 && entry.filter === g.true
        ? [{ row: row.value, column: column.value, entry }]
        : [],
    );
    if (fixed.length < all.length) return;
    this.fixedEntries = fixed.sort((a, b) => a.row - b.row || a.column - b.column);
    for (const [slot, { entry }] of this.fixedEntries.entries()) this.slots.set(entry, slot);
  }

  /** In an explicit system the rows are the unknowns', and each names the first equation that gives a part of it. */
  rows(): Row[] {
    const { system } = this.writer;
    const written = this.equations.flatMap((equation) => equation.members ?? equation);
    if (this.isExplicit) {
      const spans = new Map(written.toReversed().map(({ gives, span }) => [gives?.store, span]));
      return system.unknowns.map(({ store }) => ({
        ...placeOf(spans.get(store) ?? store.span),
        shape: shapeOf(store.shape),
      }));
    }
    return written.map(({ span, constraint, derived, space }) => ({
      ...placeOf(span),
      shape: shapeOf(this.extent({ space })),
      constraint,
      derived,
    }));
  }

  /** Only an explicit system has an `rhs`. */
  residual(): { residual: Procedure; rhs?: Procedure } {
    const { writer } = this;
    const actions = (): Action[] =>
      this.rowByRow(
        ({ value }) => value,
        ({ exact }) => exact,
      );
    const doc =
      this.prefix === "" ? "F(t, y, y′), which is zero on a solution." : "The equations that hold at the start only.";
    const signature = { name: this.name("residual"), doc, parameters: EVALUATION };
    if (!this.isExplicit)
      return { residual: writer.function({ ...signature, counter: { variable: ROW, start: this.singles } }, actions) };
    const rhs = writer.function(
      { name: "rhs", doc: "The f of y′ = f(t, y).", parameters: [TIME, STATE, DATA, OUT] },
      actions,
    );
    const i = code.variable("i", "integer");
    const build = ([last]: readonly Expression[]): Statement[] => [
      { kind: "evaluate", value: code.call(rhs, ...rhs.parameters) },
      code.loop(i, 0, last, [code.store(OUT, i, code.sub(code.load(RATES, i), code.load(OUT, i)))]),
    ];
    const last = writer.g.shift(writer.layout.size, -1);
    return { rhs, residual: writer.function(signature, () => [{ kind: "code", offsets: [last], values: [], build }]) };
  }

  /** Undefined if none is known. */
  invariants(): Invariant[] | undefined {
    const { system, layout } = this.writer;
    if (system.invariants.length === 0) return undefined;
    return system.invariants.map((parts) => ({
      unknowns: parts.map(([, unknown]) => valueOf(layout.address(unknown)) as number),
      weights: parts.map(([weight]) => weight),
    }));
  }

  /** Undefined if it is zero throughout. */
  timePartial(): Procedure | undefined {
    if (this.equations.every(({ dFdt }) => dFdt === this.writer.g.zero)) return undefined;
    const counter = { variable: ROW, start: this.singles };
    return this.writer.function({ name: "timePartial", doc: "∂F/∂t.", parameters: EVALUATION, counter }, () =>
      this.rowByRow(({ dFdt }) => dFdt),
    );
  }

  /** Only where the modeller's loops may make the matrix too large to be worth storing for this. */
  gershgorin(): Procedure | undefined {
    const { g, system } = this.writer;
    if (!system.isExplicit || !system.constantJacobian || this.fixedEntries || system.intermediates.length > 0)
      return undefined;
    const total = (entries: readonly Entry[], size: (entry: Entry) => Node): Node =>
      g.total(entries.map((entry) => g.reduceOver("sum", entry, size(entry))));
    const actions = (): Action[] =>
      commented(this.equations, ({ space, entries, gives }) => {
        const sum = total(entries, ({ dFdy }) => g.call("abs", dFdy));
        const diagonal = total(
          entries.filter(({ column }) => column.store === gives?.store && column.args[0] === gives.args[0]),
          ({ dFdy }) => dFdy,
        );
        return within(
          g,
          space,
          [sum, g.call("abs", diagonal)].map((size, k) => write(OUT, g.number(k), size, { over: "smaller" })),
        );
      });
    const doc =
      "Raises `out[0]` to the largest sum of sizes in a row of ∂F/∂y, and `out[1]` to the largest on its diagonal.";
    return this.writer.function({ name: "gershgorin", doc, parameters: [DATA, OUT] }, actions);
  }

  jacobians(): { pattern: Procedure; jacobian: Procedure; mass?: Procedure } {
    const { zero } = this.writer.g;
    const hasMass =
      !this.isExplicit && this.equations.some(({ entries }) => entries.some(({ dFdyp }) => dFdyp !== zero));
    return {
      jacobian: this.values("jacobian", "∂F/∂y", ({ dFdy }) => dFdy),
      mass: hasMass ? this.values("mass", "∂F/∂y′", ({ dFdyp }) => dFdyp) : undefined,
      pattern: this.pattern(),
    };
  }

  /** `jacobian`, or `initialJacobian`. */
  private name(stem: string): string {
    return this.prefix === "" ? stem : this.prefix + stem[0].toUpperCase() + stem.slice(1);
  }

  private rowByRow(part: (equation: Equation) => Node, exactPart?: (equation: Equation) => Node | undefined): Action[] {
    const { writer } = this;
    const { g, system } = writer;
    const condition = system.compensation && g.compare("!=", g.element(system.compensation), g.zero);
    const writes = (equation: Equation, row: Node | undefined): Action[] => {
      const [plain, exact] = [part(equation), exactPart?.(equation)];
      if (!condition || !exact || exact === plain) return [write(OUT, row ?? ROW, plain)];
      if (!row) return [write(OUT, ROW, g.select(condition, exact, plain))];
      return [
        write(OUT, row, plain),
        { kind: "block", condition, body: [write(OUT, row, exact, { note: "with less rounding" })] },
      ];
    };
    return [
      ...writer.intermediatesOf(this.equations.flatMap((equation) => (equation.members ? part(equation) : []))),
      ...commented(this.equations, (equation, k) =>
        within(g, equation.space, writes(equation, this.rowOf(equation, k))),
      ),
    ];
  }

  private values(stem: string, matrix: string, part: (entry: Entry) => Node): Procedure {
    const { writer } = this;
    const { g } = writer;
    const actions = (): Action[] =>
      commented(this.equations, ({ entries, space, members }) => {
        const inOrder = entries.toSorted((a, b) => (this.slots.get(a) ?? 0) - (this.slots.get(b) ?? 0));
        const writes = inOrder.flatMap((entry) => {
          const slot = this.slots.get(entry);
          const note = members ? undefined : `by ${commentText(this.columnName(entry) + (stem === "mass" ? "'" : ""))}`;
          if (slot === undefined) return within(g, entry, [write(OUT, NEXT, part(entry), { note })]);
          return part(entry) === g.zero ? [] : [write(OUT, g.number(slot), part(entry), { note })];
        });
        return within(g, space, writes);
      });
    const doc = `${matrix}, in the order of \`${this.name("pattern")}\`.`;
    const counter = { variable: NEXT, start: 0 };
    const rolled = this.equations.flatMap(({ members, entries }) => (members ? entries.map(part) : []));
    return writer.function({ name: this.name(stem), doc, parameters: EVALUATION, counter }, () => [
      ...writer.intermediatesOf(rolled),
      ...actions(),
    ]);
  }

  private pattern(): Procedure {
    const { g, layout } = this.writer;
    const doc = "Lists the Jacobians' entries: row, column, and whether it is in ∂F/∂y (1), ∂F/∂y′ (2) or both (3).";
    const signature = { name: this.name("pattern"), doc, parameters: [DATA, ENTRY] };
    const { fixedEntries } = this;
    if (fixedEntries) return code.lazily(signature, () => this.listFixed(fixedEntries));
    const nextRow: Action = {
      kind: "code",
      offsets: [],
      values: [],
      build: () => [code.assign(ROW, code.add(ROW, 1))],
    };
    return this.writer.function({ ...signature, counter: { variable: ROW, start: this.singles } }, () =>
      commented(this.equations, (equation, k) => {
        const row = this.rowOf(equation, k);
        const calls = equation.entries.flatMap((entry) => {
          const offsets = [layout.address(entry.column), ...(row ? [row] : [])];
          const build = ([column, own = ROW]: Expression[]): Statement[] => [listed(own, column, this.kindOf(entry))];
          return within(g, entry, [{ kind: "code", offsets, values: [], build }]);
        });
        return within(g, equation.space, row ? calls : [...calls, nextRow]);
      }),
    );
  }

  private listFixed(entries: readonly FixedEntry[]): Statement[] {
    if (entries.length === 0) return [];
    const values = entries.flatMap(({ row, column, entry }) => [row, column, this.kindOf(entry)]);
    const description = "Row, column and kind of each entry.";
    const { span } = this.equations[0];
    const table = this.writer.vectors.of({
      kind: "table",
      name: this.name("entries"),
      shape: [],
      values,
      description,
      span,
    });
    const [k, kind] = ["k", "kind"].map((name) => code.variable(name, "integer"));
    // This shows TypeScript that the kind is one of the three.
    const narrowed = code.select(code.compare(kind, "<", 2), 1, code.select(code.compare(kind, "<", 3), 2, 3));
    const body = [
      code.declare(kind, code.load(table, code.add(k, 2))),
      listed(code.load(table, k), code.load(table, code.add(k, 1)), narrowed),
    ];
    return [code.loop(k, 0, values.length - 1, body, 3)];
  }

  private kindOf({ dFdy, dFdyp }: Entry): EntryKind {
    return dFdyp === this.writer.g.zero ? 1 : dFdy === this.writer.g.zero ? 2 : 3;
  }

  /** Undefined where the row is counted as the code runs. */
  private rowOf({ gives }: Equation, k: number): Node | undefined {
    if (gives) return this.writer.layout.address(gives);
    return k < this.singles ? this.writer.g.number(k) : undefined;
  }

  private columnName({ column: { store, args } }: Entry): string {
    const [offset] = args;
    if (offset.op === "number" && !onMesh(store.shape)) return elementName(store, offset.value);
    const { g } = this.writer;
    const index = store.shape.length === 1 ? g.shift(offset, store.shape[0].from) : offset;
    const [base, shift = g.zero, ...rest] = index.op === "add" ? index.args : [index];
    if (store.shape.length !== 1 || base.op !== "index" || shift.op !== "number" || rest.length > 0) return store.name;
    const by = shift.value === 0 ? "" : ` ${shift.value < 0 ? "-" : "+"} ${Math.abs(shift.value)}`;
    return store.name.replace(/'*$/, (primes) => `[${base.name}${by}]${primes}`);
  }

  private extent({ space }: Pick<Equation, "space">): readonly Axis[] {
    const { g, context } = this.writer;
    const isWhole = space.loops.every(({ index, from, to }) =>
      context.shapes.ends(index.axis).every((end, k) => end === [from, to][k]),
    );
    if (isWhole && space.filter === g.true) return space.loops.map(({ index }) => index.axis);
    return [{ from: 1, to: new Evaluator().value(g.reduceOver("sum", space, g.one)) }];
  }
}

function listed(...args: readonly code.Operand[]): Statement {
  return { kind: "evaluate", value: { kind: "call", type: "real", callee: ENTRY, args: args.map(code.expression) } };
}
