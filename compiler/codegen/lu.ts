import type { Graph } from "../ir/graph.js";
import { planElimination, type Elimination } from "./elimination.js";
import type { FixedEntry } from "./equations.js";
import { parameters } from "./module.js";
import { assemble, joined, type Emitted, type Item, type Variable } from "./pieces.js";

/** A real number has one part and a complex one two. */
type Scalar = readonly Variable[];
/** Code with variables in it. */
type Formula = readonly (string | Variable)[];

/** Straight-line LU for `shift * mass + jacobian`, real and complex. Rows are eliminated one by one (Doolittle). */
export function straightLineLU(
  g: Graph,
  size: number,
  entries: readonly FixedEntry[],
  names: readonly string[],
): (Emitted & { length: number }) | undefined {
  const plan = planElimination(
    size,
    entries.map(({ row, column, entry }) => ({ row, column, inMass: entry.dFdyp !== g.zero })),
  );
  if (!plan) return undefined;
  const slots = new Map(entries.map(({ row, column, entry }, slot) => [row * size + column, { slot, entry }]));
  const matrixEntry = (i: number, j: number, part: number, shift: string): string => {
    const found = slots.get(plan.rows[i] * size + plan.columns[j]);
    if (!found) return "";
    const { dFdy, dFdyp } = found.entry;
    const mass = dFdyp === g.zero ? "" : dFdyp === g.one ? shift : `${shift} * mass[${found.slot}]`;
    return [mass, part === 0 && dFdy !== g.zero ? `jacobian[${found.slot}]` : ""].filter(Boolean).join(" + ");
  };
  const [real, complex] = [1, 2].map((parts) => new LUWriter(plan, parts, names));
  const { functions, constants } = joined([
    real.factor("factor", "shift: number", (i, j) => matrixEntry(i, j, 0, "shift")),
    real.solve("solve", ["x"]),
    complex.factor("factorComplex", "re: number, im: number", (i, j, part) =>
      matrixEntry(i, j, part, part === 0 ? "re" : "im"),
    ),
    complex.solve("solveComplex", ["re", "im"]),
  ]);
  return { length: real.length, constants, functions: functions.map((code) => ({ ...code, isStraightLine: true })) };
}

class LUWriter {
  /** In scalars. */
  readonly length: number;
  /** L below the diagonal, U above it, and on it the pivots' reciprocals. */
  private readonly factors: Map<number, Scalar>[];
  private readonly suffixes: readonly string[];
  private items: Item[] = [];

  constructor(
    private readonly plan: Elimination,
    parts: number,
    private readonly names: readonly string[],
  ) {
    this.suffixes = parts === 1 ? [""] : ["r", "i"];
    let length = 0;
    this.factors = plan.pattern.map((row, i) => {
      const stored = (j: number, slot: number): Scalar =>
        this.suffixes.map((suffix, part) => ({
          name: `${j < i ? "l" : j > i ? "u" : "d"}${i}_${j}${suffix}`,
          reload: `lu[${parts * slot + part}]`,
        }));
      return new Map(row.map((j) => [j, stored(j, length++)]));
    });
    this.length = length;
  }

  factor(name: string, shift: string, matrixEntry: (i: number, j: number, part: number) => string): Emitted {
    this.items = [];
    for (const [i, row] of this.factors.entries()) {
      this.items.push({ text: `\n// pivot ${i}: ${this.names[this.plan.columns[i]]}`, cost: 0, reads: new Set() });
      for (const [j, target] of row) {
        const products = [...row].flatMap(([k, l]): [Scalar, Scalar][] => {
          const u = k < Math.min(i, j) && this.factors[k].get(j);
          return u ? [[l, u]] : [];
        });
        const reduced = this.less(
          this.suffixes.map((_, part) => [matrixEntry(i, j, part)]),
          products,
        );
        this.define(
          target,
          j > i ? reduced : j < i ? this.times(`a${i}_${j}`, reduced, this.pivot(j)) : this.reciprocal(i, reduced),
          true,
        );
      }
      const multipliers = [...row].flatMap(([j, l]) => (j < i ? l.flatMap((part) => [" + Math.abs(", part, ")"]) : []));
      // Zero times a zero pivot's reciprocal is NaN.
      this.emit(["growth += 0 * ", this.pivot(i)[0], ...multipliers, ";"]);
    }
    const doc = "Factors on fixed pivots, and returns the sum of the multipliers' sizes.";
    return assemble(
      {
        name,
        doc,
        parameters: parameters(`${shift}, mass, jacobian, lu`),
        counter: { name: "growth", start: 0, isReturned: true },
      },
      this.items,
    );
  }

  solve(name: string, vectors: readonly string[]): Emitted {
    const { rows, columns } = this.plan;
    this.items = [];
    const local = (stem: string): Scalar => this.suffixes.map((suffix) => ({ name: stem + suffix }));
    const [z, x] = ["z", "x"].map((stem) => rows.map((_, i) => local(stem + i)));
    // Each factor is read once here, so it needs no variable.
    const read = (factor: Scalar): Scalar =>
      factor.map(({ reload = "" }) =>
        factor.length === 1 ? { name: reload, reload } : (factor.find((part) => part.reload === reload) as Variable),
      );
    const products = (i: number, known: readonly Scalar[], wanted: (j: number) => boolean): [Scalar, Scalar][] =>
      [...this.factors[i]].filter(([j]) => wanted(j)).map(([j, factor]) => [read(factor), known[j]]);
    for (const [i, row] of rows.entries())
      this.define(
        z[i],
        this.less(
          vectors.map((vector) => [`${vector}[${row}]`]),
          products(i, z, (j) => j < i),
        ),
      );
    for (let i = rows.length - 1; i >= 0; i--) {
      this.define(
        x[i],
        this.times(
          `b${i}`,
          this.less(
            z[i].map((part) => [part]),
            products(i, x, (j) => j > i),
          ),
          read(this.pivot(i)),
        ),
      );
      for (const [part, vector] of vectors.entries()) this.emit([`${vector}[${columns[i]}] = `, x[i][part], ";"]);
    }
    return assemble(
      {
        name,
        doc: "Replaces a right-hand side with the solution.",
        parameters: parameters(["lu", ...vectors].join(", ")),
      },
      this.items,
    );
  }

  private pivot(i: number): Scalar {
    return this.factors[i].get(i) as Scalar;
  }

  /** `first` less the sum of some products. */
  private less(first: readonly Formula[], products: readonly (readonly [Scalar, Scalar])[]): Formula[] {
    return first.map((start, part) => {
      const terms = products.flatMap(([a, b]): Formula => {
        if (a.length === 1) return [" - ", a[0], " * ", b[0]];
        return part === 0
          ? [" - (", a[0], " * ", b[0], " - ", a[1], " * ", b[1], ")"]
          : [" - (", a[0], " * ", b[1], " + ", a[1], " * ", b[0], ")"];
      });
      if (start[0] !== "") return [...start, ...terms];
      return terms.length === 0 ? ["0"] : [terms[0] === " - " ? "-" : "-(", ...terms.slice(1)];
    });
  }

  private times(stem: string, value: readonly Formula[], b: Scalar): Formula[] {
    if (b.length === 1) return [[...bracketed(value[0]), " * ", b[0]]];
    const [re, im] = this.named(stem, value);
    return [
      [re, " * ", b[0], " - ", im, " * ", b[1]],
      [re, " * ", b[1], " + ", im, " * ", b[0]],
    ];
  }

  private reciprocal(i: number, value: readonly Formula[]): Formula[] {
    if (value.length === 1) return [["1 / ", ...bracketed(value[0])]];
    const [re, im] = this.named(`a${i}_${i}`, value);
    const [square, inverse] = [{ name: `s${i}` }, { name: `q${i}` }];
    this.define([square], [[re, " * ", re, " + ", im, " * ", im]]);
    // NaN if the square overflowed.
    this.define([inverse], [["1 / ", square, " + 0 * ", square]]);
    return [
      [re, " * ", inverse],
      ["-", im, " * ", inverse],
    ];
  }

  private named(stem: string, value: readonly Formula[]): Scalar {
    const scalar = this.suffixes.map((suffix) => ({ name: stem + suffix }));
    this.define(scalar, value);
    return scalar;
  }

  private define(scalar: Scalar, value: readonly Formula[], isStored = false): void {
    for (const [part, variable] of scalar.entries()) {
      const { name, reload } = variable;
      const { text, ...item } = itemOf(value[part]);
      const texts = isStored
        ? { text: `const ${name} = (${reload} = ${text});`, unnamed: `${reload} = ${text};` }
        : { text: `const ${name} = ${text};` };
      this.items.push({ ...item, ...texts, cost: item.cost + 2, defines: variable });
    }
  }

  private emit(formula: Formula): void {
    this.items.push(itemOf(formula));
  }
}

/** Unless it is one name or element. */
function bracketed(formula: Formula): Formula {
  return itemOf(formula).text.includes(" ") ? ["(", ...formula, ")"] : formula;
}

function itemOf(formula: Formula): Item {
  const variables = formula.filter((part) => typeof part !== "string");
  return {
    text: formula.map((part) => (typeof part === "string" ? part : part.name)).join(""),
    cost: formula.length + 4,
    reads: new Set(variables.filter(({ name, reload }) => name !== reload)),
  };
}
