import { Matching } from "../../common/matching.js";
import { patternOfRows } from "../../common/pattern.js";

/** Past these, the runtime's tabled LU is as quick, and needs no compiling. */
const LARGEST_SIZE = 100;
const MOST_PRODUCTS = 1000;

export interface Place {
  readonly row: number;
  readonly column: number;
  readonly inMass: boolean;
}

/** A sparse LU with its pivots fixed. Steps count from 0, and L and U share one pattern, by step. */
export interface Elimination {
  /** The equation and the unknown that each step pivots on. */
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  /** For each step, the steps in whose columns its row has entries, fill included, ascending. */
  readonly pattern: readonly (readonly number[])[];
}

/** Pivots on a matching that prefers ∂F/∂y′, in the order of Markowitz (1957): fewest products first. */
export function planElimination(size: number, places: readonly Place[]): Elimination | undefined {
  if (size > LARGEST_SIZE) return undefined;
  const byRow = (wanted: readonly Place[]): number[][] => {
    const rows = Array.from({ length: size }, (): number[] => []);
    for (const { row, column } of wanted) rows[row].push(column);
    return rows;
  };
  const matching = new Matching(size, size);
  matching.grow(patternOfRows(byRow(places.filter(({ inMass }) => inMass))));
  if (!matching.grow(patternOfRows(byRow(places)))) return undefined;

  // From here a row goes by the number of its pivot's column.
  const full = Array.from(matching.rowOf, () => new Set<number>());
  for (const { row, column } of places) full[matching.columnOf[row]].add(column);
  const across = full.map((columns, row) => new Set([...columns].filter((column) => column !== row)));
  const down = full.map(() => new Set<number>());
  for (const [row, columns] of across.entries()) for (const column of columns) down[column].add(row);

  const order: number[] = [];
  const left = new Set(full.keys());
  const productsOf = (k: number): number => across[k].size * down[k].size;
  for (let products = 0; left.size > 0;) {
    const pivot = [...left].reduce((best, k) => (productsOf(k) < productsOf(best) ? k : best));
    products += productsOf(pivot);
    if (products > MOST_PRODUCTS) return undefined;
    order.push(pivot);
    left.delete(pivot);
    for (const column of across[pivot]) down[column].delete(pivot);
    for (const row of down[pivot]) {
      across[row].delete(pivot);
      for (const column of across[pivot]) {
        full[row].add(column);
        if (column === row) continue;
        across[row].add(column);
        down[column].add(row);
      }
    }
  }
  const stepOf = new Map(order.map((column, step) => [column, step]));
  return {
    rows: order.map((column) => matching.rowOf[column]),
    columns: order,
    pattern: order.map((pivot) => [...full[pivot]].map((column) => stepOf.get(column) as number).sort((a, b) => a - b)),
  };
}
