import type { Axis, EntryKind, Row } from "../../runtime/core/contract.js";
import type { Entry, Equation } from "../passes/structure/system.js";
import { Evaluator } from "../ir/evaluate.js";
import type { Node } from "../ir/node.js";
import { elementName } from "../passes/structure/incidence.js";
import { onMesh } from "../ir/shapes.js";
import { commentText } from "./identifiers.js";
import { placeOf, shapeOf } from "./layout.js";
import { parameters } from "./module.js";
import { joined, withUnusedMarked, type Emitted } from "./pieces.js";
import { commented, line, within, type Statement } from "./statements.js";
import { EVALUATION, type Writer } from "./writer.js";

/** An entry whose place is known when compiling. */
export interface FixedEntry {
  readonly row: number;
  readonly column: number;
  readonly entry: Entry;
}

const ENTRY_CALLBACK = { name: "entry", type: "(row: number, column: number, kind: 1 | 2 | 3) => void" };

/** The residual, Jacobians and pattern of the model's equations, or of its `initial` ones. */
export class EquationWriter {
  /** In the order of compressed rows, if the equations hold no loop and no mesh. */
  readonly fixedEntries?: readonly FixedEntry[];
  private readonly equations: readonly Equation[];
  private readonly slots = new Map<Entry, number>();
  /** How many equations, from the first, are single rows. Their rows are plain numbers; a counter takes over from there. */
  private readonly singles: number;

  constructor(
    equations: readonly Equation[],
    private readonly prefix: "" | "initial",
    private readonly writer: Writer,
  ) {
    const { g, layout } = writer;
    const isSingle = (equation: Equation): boolean => equation.space.loops.length === 0;
    this.equations = equations[0]?.gives
      ? equations
      : [...equations.filter(isSingle), ...equations.filter((equation) => !isSingle(equation))];
    this.singles = equations.filter(isSingle).length;
    const all = this.equations.flatMap((equation, k) =>
      equation.entries.map((entry) => ({ row: this.rowOf(equation, k), column: layout.address(entry.column), entry })),
    );
    const fixed = all.flatMap(({ row, column, entry }) =>
      row?.op === "number" && column.op === "number" && entry.loops.length === 0 && entry.filter === g.true
        ? [{ row: row.value, column: column.value, entry }]
        : [],
    );
    if (fixed.length < all.length || this.singles < equations.length || writer.system.domains.length > 0) return;
    this.fixedEntries = fixed.sort((a, b) => a.row - b.row || a.column - b.column);
    for (const [slot, { entry }] of this.fixedEntries.entries()) this.slots.set(entry, slot);
  }

  get hasMass(): boolean {
    return this.equations.some(
      ({ gives, entries }) => !gives && entries.some(({ dFdyp }) => dFdyp !== this.writer.g.zero),
    );
  }

  /** `jacobian`, or `initialJacobian`. */
  name(stem: string): string {
    return this.prefix === "" ? stem : this.prefix + stem[0].toUpperCase() + stem.slice(1);
  }

  /** In an explicit system the rows are the unknowns', and each names the first equation that gives a part of it. */
  rows(): Row[] {
    const { system } = this.writer;
    if (this.equations[0]?.gives) {
      const spans = new Map(this.equations.toReversed().map(({ gives, span }) => [gives?.store, span]));
      return system.unknowns.map(({ store }) => ({
        ...placeOf(spans.get(store) ?? store.span),
        shape: shapeOf(store.shape),
      }));
    }
    return this.equations.map(({ span, constraint, derived, ...equation }) => ({
      ...placeOf(span),
      shape: shapeOf(this.extent(equation)),
      constraint,
      derived,
    }));
  }

  residual(): Emitted {
    const { writer } = this;
    const statements = this.rowByRow(({ value }) => value);
    const doc =
      this.prefix === "" ? "F(t, y, y′), which is zero on a solution." : "The equations that hold at the start only.";
    const signature = { name: this.name("residual"), doc, parameters: EVALUATION };
    if (!this.equations[0]?.gives)
      return writer.function({ ...signature, counter: { name: "row", start: this.singles } }, statements);
    const body = "rhs(t, state, data, out);\nfor (let i = 0; i < out.length; i++) out[i] = rates[i] - out[i];";
    return joined([
      writer.function(
        { name: "rhs", doc: "The f of y′ = f(t, y).", parameters: parameters("t: number, state, data, out") },
        statements,
      ),
      {
        functions: [{ ...signature, ...withUnusedMarked(EVALUATION, body), returns: "void", isExported: true }],
        constants: [],
      },
    ]);
  }

  /** Undefined if it is zero throughout. */
  timePartial(): Emitted | undefined {
    if (this.equations.every(({ dFdt }) => dFdt === this.writer.g.zero)) return undefined;
    const signature = {
      name: "timePartial",
      doc: "∂F/∂t.",
      parameters: EVALUATION,
      counter: { name: "row", start: this.singles },
    };
    return this.writer.function(
      signature,
      this.rowByRow(({ dFdt }) => dFdt),
    );
  }

  /** Only where loops may make the matrix too large to be worth storing for this. */
  gershgorin(): Emitted | undefined {
    const { g, system } = this.writer;
    if (!system.isExplicit || !system.constantJacobian || this.fixedEntries) return undefined;
    const total = (entries: readonly Entry[], size: (entry: Entry) => Node): Node =>
      g.total(entries.map((entry) => g.reduceOver("sum", entry, size(entry))));
    const statements = commented(this.equations, ({ space, entries, gives }) => {
      const sum = total(entries, ({ dFdy }) => g.call("abs", dFdy));
      const diagonal = total(
        entries.filter(({ column }) => column.store === gives?.store && column.args[0] === gives.args[0]),
        ({ dFdy }) => dFdy,
      );
      return within(g, space, [
        line`out[0] = Math.max(out[0], ${sum});`,
        line`out[1] = Math.max(out[1], Math.abs(${diagonal}));`,
      ]);
    });
    const doc =
      "Raises `out[0]` to the largest sum of sizes in a row of ∂F/∂y, and `out[1]` to the largest on its diagonal.";
    return this.writer.function({ name: "gershgorin", doc, parameters: parameters("data, out") }, statements);
  }

  jacobians(): Emitted {
    const jacobian = this.values("jacobian", "∂F/∂y, in the order of", ({ dFdy }) => dFdy);
    const mass = this.hasMass ? this.values("mass", "∂F/∂y′, in the order of", ({ dFdyp }) => dFdyp) : undefined;
    return joined([jacobian, mass, this.pattern()]);
  }

  private rowByRow(part: (equation: Equation) => Node): Statement[] {
    return commented(this.equations, (equation, k) =>
      within(this.writer.g, equation.space, [line`out[${this.rowOf(equation, k) ?? "row++"}] = ${part(equation)};`]),
    );
  }

  private values(stem: string, doc: string, part: (entry: Entry) => Node): Emitted {
    const { g } = this.writer;
    const statements = commented(this.equations, (equation) => {
      const inOrder = equation.entries.toSorted((a, b) => (this.slots.get(a) ?? 0) - (this.slots.get(b) ?? 0));
      const writes = inOrder.flatMap((entry) => {
        const slot = this.slots.get(entry);
        const by = commentText(this.columnName(entry) + (stem === "mass" ? "'" : ""));
        if (slot === undefined) return within(g, entry, [line`out[next++] = ${part(entry)}; // by ${by}`]);
        return part(entry) === g.zero ? [] : [line`out[${slot}] = ${part(entry)}; // by ${by}`];
      });
      return within(g, equation.space, writes);
    });
    const signature = { name: this.name(stem), doc: `${doc} \`${this.name("pattern")}\`.`, parameters: EVALUATION };
    return this.writer.function({ ...signature, counter: { name: "next", start: 0 } }, statements);
  }

  private pattern(): Emitted {
    const { g, layout } = this.writer;
    const doc = "Lists the Jacobians' entries: row, column, and whether it is in ∂F/∂y (1), ∂F/∂y′ (2) or both (3).";
    const signature = { name: this.name("pattern"), doc, parameters: [...parameters("data"), ENTRY_CALLBACK] };
    const kindOf = ({ dFdy, dFdyp }: Entry): EntryKind => (dFdyp === g.zero ? 1 : dFdy === g.zero ? 2 : 3);
    if (this.fixedEntries) {
      const table = this.name("entries");
      const value = `new Int32Array([${this.fixedEntries.flatMap(({ row, column, entry }) => [row, column, kindOf(entry)]).join(", ")}])`;
      const body = `for (let k = 0; k < ${table}.length; k += 3) {\nconst kind = ${table}[k + 2];\nentry(${table}[k], ${table}[k + 1], kind === 1 || kind === 2 ? kind : 3);\n}`;
      const list = { ...signature, ...withUnusedMarked(signature.parameters, body), returns: "void", isExported: true };
      return {
        functions: [list],
        constants: [{ name: table, doc: "Row, column and kind of each entry.", value, isExported: false }],
      };
    }
    const statements = commented(this.equations, (equation, k) => {
      const row = this.rowOf(equation, k);
      const calls = equation.entries.flatMap((entry) =>
        within(g, entry, [line`entry(${row ?? "row"}, ${layout.address(entry.column)}, ${kindOf(entry)});`]),
      );
      return within(g, equation.space, row ? calls : [...calls, line`row++;`]) as Statement[];
    });
    return this.writer.function({ ...signature, counter: { name: "row", start: this.singles } }, statements);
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
