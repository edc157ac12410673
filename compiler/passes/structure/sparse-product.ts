import type { Span } from "../../../grammar/source.js";
import type { Families, Locate } from "../../ir/families.js";
import type { Graph } from "../../ir/graph.js";
import type { Context } from "../../ir/model.js";
import { valueOf, type Element, type Loop, type Node, type Space, type Store } from "../../ir/node.js";
import { substitute } from "../../ir/rewrite.js";
import { summed } from "./compensate.js";
import type { Derivatives, Entry, Equation, Intermediate, Row } from "./equation.js";
import type { Addend } from "./stoichiometry.js";

/** Where terms are used this often on average, they are flows between the equations, and their sums are compensated. */
const NETWORK_SHARING = 1.5;

/** Terms of one shape: `value` for each pass of `space`. */
export interface Family {
  /** Of an equation that holds the first. */
  readonly span: Span;
  readonly members: readonly Node[];
  readonly space: Space;
  readonly index: Node;
  readonly value: Node;
}

/** The coefficients times the terms, as one equation with a pass for each row. */
export class SparseProduct {
  readonly intermediates: Intermediate[] = [];
  private readonly g: Graph;

  constructor(
    private readonly rows: readonly Row[],
    private readonly sums: readonly (readonly Addend[])[],
    private readonly families: readonly Family[],
    private readonly shapes: Families,
    private readonly locate: Locate,
    private readonly derivatives: Derivatives,
    private readonly context: Context,
  ) {
    this.g = context.g;
  }

  equation(): Equation {
    const { g, rows, sums, families, shapes, derivatives } = this;
    const numbers = new Map<Node, number>();
    for (const { members } of families) for (const term of members) numbers.set(term, numbers.size);
    const addends = sums.flat();
    const row = g.index("i", { from: 0, to: rows.length - 1 });
    const k = g.index("k", { from: 0, to: addends.length - 1 });
    const overRow = { index: k, ...this.range(sums, row, "rowStart", "Where each equation's terms begin.") };
    const coefficients = addends.map(([coefficient]) => coefficient);
    const coefficient = shapes.table(coefficients, k, "coefficient", "The factor of each term of each equation.");
    const listed = addends.map(([, term]) => numbers.get(term) as number);
    const term = shapes.table(listed, k, "termOf", "The terms of each equation in turn.");
    const total = (name: string, partOf: (value: Node) => Node): Node => {
      const parts = families.map(({ value }) => [partOf(value)]);
      if (parts.every(([part]) => part === g.zero)) return g.zero;
      return g.reduce("sum", overRow, g.mul(coefficient, g.element(this.intermediate(name, parts), term)));
    };
    const gives =
      rows[0].gives &&
      (shapes.template(
        rows.map(({ gives }) => gives as Element),
        row,
        "row",
      ) as Element);
    const signed = (node: Node): Node => (gives ? g.neg(node) : node);
    const entries = [0, 1].flatMap((order): Entry[] => {
      const slopes = this.slopes(order, term);
      if (!slopes) return [];
      const value = signed(g.mul(coefficient, slopes.value));
      const [dFdy, dFdyp] = order === 0 ? [value, g.zero] : [g.zero, value];
      return [{ loops: [overRow, slopes.loop], filter: g.true, column: slopes.column, dFdy, dFdyp }];
    });
    if (gives)
      entries.push({ ...g.once, column: g.element(gives.store, gives.args[0]) as Element, dFdy: g.zero, dFdyp: g.one });
    const value = total("terms", (value) => value);
    return {
      space: this.context.shapes.space([row]),
      span: rows[0].span,
      note: `it and ${rows.length - 1} more, as sums of the terms above`,
      members: rows,
      gives,
      value,
      exact: addends.length >= NETWORK_SHARING * numbers.size ? summed(g, value, "compensated") : undefined,
      dFdt: signed(total("termsByTime", derivatives.byTime)),
      entries,
    };
  }

  /** The derivatives of one term by the unknowns (order 0) or by their rates (1). Undefined if no term has any. */
  private slopes(order: number, term: Node): { loop: Loop; column: Element; value: Node } | undefined {
    const { g, families, shapes } = this;
    const gradients = families.map(({ value }) =>
      this.derivatives.termsOf(value).filter(({ leaf }) => leaf.order === order),
    );
    const columns: number[] = [];
    const counts: { length: number }[] = [];
    let whole: Store | undefined;
    for (const [f, { members, index }] of families.entries()) {
      const leaves = gradients[f].map(({ leaf }) => this.offsetsOf(leaf, index));
      whole ??= leaves[0]?.store;
      for (let n = 0; n < members.length; n++) {
        counts.push(leaves);
        for (const { at } of leaves) columns.push(at(n));
      }
    }
    if (!whole) return undefined;
    const name = order === 0 ? "slope" : "rateSlope";
    const index = g.index("j", { from: 0, to: columns.length - 1 });
    const column = shapes.table(columns, index, `${name}Column`, "The unknown that each derivative of a term is by.");
    const values = gradients.map((gradient) => gradient.map(({ value }) => value));
    return {
      loop: { index, ...this.range(counts, term, `${name}Start`, "Where each term's derivatives begin.") },
      column: g.element(whole, column) as Element,
      value: g.element(this.intermediate(`${name}s`, values, order === 0 ? "dFdy" : "dFdyp"), index),
    };
  }

  /** Where a template's leaf lies among all unknowns, for each member. */
  private offsetsOf(leaf: Element, index: Node): { store: Store; at: (member: number) => number } {
    const fixed = this.locate(leaf);
    if (fixed) return { store: fixed.store, at: () => fixed.offset };
    const [offset] = leaf.args;
    if (offset.op === "element") return { store: leaf.store, at: (n) => offset.store.values?.[n] as number };
    const [first, second] = [0, 1].map((n) => valueOf(substitute(this.g, offset, index, this.g.number(n))) as number);
    return { store: leaf.store, at: (n) => first + n * (second - first) };
  }

  /** A work vector that holds, for each term in turn, its family's `parts`. */
  private intermediate(name: string, parts: readonly (readonly Node[])[], of?: Intermediate["of"]): Store {
    const { g } = this;
    const { span } = this.rows[0];
    let length = 0;
    const writes = this.families.flatMap(({ members, space, index, span }, f) => {
      const start = g.shift(g.mul(g.number(parts[f].length), index), length);
      length += members.length * parts[f].length;
      const items = parts[f].map((value, k) => ({ offset: g.shift(start, k), value }));
      const note =
        members.length > 1 ? `one of its terms, and ${members.length - 1} of the same shape` : "one of its terms";
      return items.length > 0 ? [{ span, note, space, items }] : [];
    });
    const store: Store = { kind: "work", name, shape: [{ from: 0, to: length - 1 }], span, isInternal: true };
    this.intermediates.push({ store, of, writes });
    return store;
  }

  /** The range that the item at `index` takes, where all are laid end to end. */
  private range(
    items: readonly { length: number }[],
    index: Node,
    name: string,
    doc: string,
  ): { from: Node; to: Node } {
    const { g } = this;
    const starts = [0];
    for (const { length } of items) starts.push(starts[starts.length - 1] + length);
    const at = g.index("at", { from: 0, to: items.length });
    const start = this.shapes.table(starts, at, name, doc);
    return { from: substitute(g, start, at, index), to: g.shift(substitute(g, start, at, g.shift(index, 1)), -1) };
  }
}
