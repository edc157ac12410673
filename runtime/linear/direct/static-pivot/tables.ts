import type { Pattern } from "../../../../common/pattern.js";
import { Length, Role } from "../../workshop/floor-plan.js";
import { inverse } from "../../permutation.js";
import type { Pivots } from "./markowitz.js";

/**
 * An elimination, spelt out. L and U are stored together by rows, in the order of the steps, with each pivot's
 * reciprocal between them. Every number is an offset in bytes; a place is that of a record.
 */
export interface Tables {
  /** For each step: its equation and its unknown in a vector, the place of its pivot, and the end of its row. */
  readonly steps: Int32Array;
  /** For each entry: its source in the Jacobians, the end of its products, its `Role`, and the place of its column's step. */
  readonly entries: Int32Array;
  /** The places of the two entries in each. */
  readonly products: Int32Array;
}

export function tabulate({ rowStart, columns }: Pattern, pivots: Pivots): Tables {
  const { equations, unknowns, filled } = pivots;
  const size = equations.length;
  const stepOf = inverse(unknowns);
  const tables = {
    steps: new Int32Array(4 * size),
    entries: new Int32Array(4 * pivots.entries),
    products: new Int32Array(2 * pivots.products),
  };
  const { steps, entries, products } = tables;
  // By entry, its column's step; and by step, its pivot, its row's end, and its entry in the present row.
  const columnOf = new Int32Array(pivots.entries);
  const [pivotOf, endOf, entryOf, next] = [0, 1, 2, 3].map(() => new Int32Array(size));
  for (let step = 0, first = 0, product = 0; step < size; first = endOf[step++]) {
    const equation = equations[step];
    const row = filled[equation];
    const end = (endOf[step] = first + row.length);
    for (let k = 0; k < row.length; k++) columnOf[first + k] = stepOf[row[k]];
    columnOf.subarray(first, end).sort();
    for (let entry = first; entry < end; entry++) {
      entryOf[columnOf[entry]] = entry;
      next[columnOf[entry]] = 0;
    }
    const pivot = (pivotOf[step] = entryOf[step]);
    for (let lower = first; lower < pivot; lower++)
      for (let upper = pivotOf[columnOf[lower]] + 1; upper < endOf[columnOf[lower]]; upper++) next[columnOf[upper]]++;
    for (let entry = first; entry < end; entry++) {
      const column = columnOf[entry];
      const count = next[column];
      next[column] = product;
      product += count;
      entries[4 * entry] = 8 * rowStart[size];
      entries[4 * entry + 1] = 8 * product;
      entries[4 * entry + 2] =
        entry < pivot ? Length.record * pivotOf[column] : entry > pivot ? Role.upper : Role.pivot;
      entries[4 * entry + 3] = Length.record * column;
    }
    for (let lower = first; lower < pivot; lower++)
      for (let upper = pivotOf[columnOf[lower]] + 1; upper < endOf[columnOf[lower]]; upper++) {
        const at = 2 * next[columnOf[upper]]++;
        products[at] = Length.record * lower;
        products[at + 1] = Length.record * upper;
      }
    for (let k = rowStart[equation]; k < rowStart[equation + 1]; k++) entries[4 * entryOf[stepOf[columns[k]]]] = 8 * k;
    steps[4 * step] = 8 * equation;
    steps[4 * step + 1] = 8 * unknowns[step];
    steps[4 * step + 2] = Length.record * pivot;
    steps[4 * step + 3] = Length.record * end;
  }
  return tables;
}
