import type { Pattern } from "../../../../common/pattern.js";
import { inverse } from "../../permutation.js";
import { ENTRIES, INVERT, KEEP, NONZEROS, PIVOT_COLUMNS, SIZE, SOLVE_END, SOLVE_START } from "./elimination.kernel.js";
import type { Pivots } from "./markowitz.js";

/** An operation's target, its ending, and where the next operation starts. */
const OPERATION_HEAD = 3;

/**
 * Spells out a factorisation and a solve on given pivots, as the operations that elimination.kernel.ts carries out.
 * Each subtracts products of two slots from a target slot, and then keeps the result, inverts it, or divides it by a
 * pivot. So each entry of L and U is finished in one sum, as in Doolittle's method.
 *
 * The matrix's entries have the slots of their places in the pattern. The fill-in follows, and then the equations.
 */
export function programFor({ rowStart }: Pattern, pivots: Pivots): Int32Array {
  const { equations, unknowns, filled, entries, products } = pivots;
  const size = equations.length;
  const stepOfUnknown = inverse(unknowns);
  const program = new Int32Array(
    PIVOT_COLUMNS + size + OPERATION_HEAD * (entries + 2 * size) + 2 * (products + entries),
  );
  let end = PIVOT_COLUMNS + size;

  /** Appends an operation, unless it would do nothing. Returns where its products are to be written. */
  function operation(target: number, ending: number, terms: number): number {
    if (ending === KEEP && terms === 0) return end;
    program[end] = target;
    program[end + 1] = ending;
    end = program[end + 2] = end + OPERATION_HEAD + 2 * terms;
    return end - 2 * terms;
  }

  // L and U by rows, in pivot order: each entry's column as a step, and its slot.
  const [stepAt, slotAt] = [new Int32Array(entries), new Int32Array(entries)];
  const [first, diagonal] = [new Int32Array(size + 1), new Int32Array(size)];
  // For the row at hand, by step: the entry's slot, and the count of its products, then the place for the next one.
  const [slotOf, cursor] = [new Int32Array(size), new Int32Array(size)];
  for (let step = 0, fill = rowStart[size]; step < size; step++) {
    const equation = equations[step];
    const row = filled[equation];
    const start = first[step];
    const stop = (first[step + 1] = start + row.length);
    const original = rowStart[equation + 1] - rowStart[equation];
    for (let k = 0; k < row.length; k++) {
      const column = stepOfUnknown[row[k]];
      slotOf[column] = k < original ? rowStart[equation] + k : fill++;
      cursor[column] = 0;
      let at = start + k;
      for (; at > start && stepAt[at - 1] > column; at--) stepAt[at] = stepAt[at - 1];
      stepAt[at] = column;
    }
    for (let at = start; at < stop; at++) {
      const column = stepAt[at];
      slotAt[at] = slotOf[column];
      if (column === step) diagonal[step] = at;
      if (column < step)
        for (let upper = diagonal[column] + 1; upper < first[column + 1]; upper++) cursor[stepAt[upper]]++;
      const ending = column < step ? slotAt[diagonal[column]] : column === step ? INVERT : KEEP;
      cursor[column] = operation(slotAt[at], ending, cursor[column]);
    }
    for (let lower = start; lower < diagonal[step]; lower++)
      for (let upper = diagonal[stepAt[lower]] + 1; upper < first[stepAt[lower] + 1]; upper++) {
        program[cursor[stepAt[upper]]++] = slotAt[lower];
        program[cursor[stepAt[upper]]++] = slotAt[upper];
      }
    program[PIVOT_COLUMNS + equation] = unknowns[step];
  }

  /** One row of a substitution. The term that was solved for last comes last, so that the others need not wait for it. */
  function substitute(step: number, ending: number, from: number, direction: number): void {
    let place = operation(entries + equations[step], ending, Math.abs(diagonal[step] - from));
    for (let at = from; at !== diagonal[step]; at += direction) {
      program[place++] = slotAt[at];
      program[place++] = entries + equations[stepAt[at]];
    }
  }

  program[SOLVE_START] = end;
  for (let step = 0; step < size; step++) substitute(step, KEEP, first[step], 1);
  for (let step = size - 1; step >= 0; step--) substitute(step, slotAt[diagonal[step]], first[step + 1] - 1, -1);
  program[SOLVE_END] = end;
  program[SIZE] = size;
  program[NONZEROS] = rowStart[size];
  program[ENTRIES] = entries;
  return program.subarray(0, end);
}
