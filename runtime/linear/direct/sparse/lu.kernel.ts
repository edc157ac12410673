// The arithmetic of left-looking sparse LU, on a pattern and pivots that pivot-search.ts has found.
//
// A column is eliminated in `work`, scattered by row. Nearly all products of heavy factors lie in runs of columns with
// the same rows (supernodes), so a panel of such columns of L updates a block of later columns in one pass.
import { lanesAt, minInt, minus, plus, setLanes, splatAt, times, WIDTH } from "../../../core/portable.js";
import type { double, Doubles, int, Ints, Lanes } from "../../../core/portable.js";
import { COMPLEX, divideByPivot, imaginaryAt, loadRow, productIm, productRe, REAL } from "../arithmetic.js";
import { setNumber, sizeAt, subtractProduct } from "../arithmetic.js";

/** The doubles in a row of a panel or a block: four real columns, or two complex ones. Their products fill the registers. */
export const BLOCK: int = 4;
/** A column with fewer entries in U is eliminated by itself, since its neighbours would share too little of the work. */
const FEWEST_FOR_BLOCK: int = 8;

/** The places in `Factors.largest`: of the scaled entries of U, and of the multipliers outside and inside the border. */
export const GROWTH: int = 0;
export const MULTIPLIER: int = 1;
export const BORDER_MULTIPLIER: int = 2;

export interface Factors {
  readonly size: int;
  readonly parts: int;
  /** As in `OrderedPattern`. */
  readonly equations: Ints;
  readonly unknowns: Ints;
  readonly columnStart: Ints;
  readonly rows: Ints;
  readonly inBorder: Ints;
  readonly corner: int;
  /** The scaled matrix on that pattern, the factor on each equation, and the typical size of each unknown. */
  readonly entries: Doubles;
  readonly rowScale: Doubles;
  readonly scale: Doubles;
  /** The column that each step eliminates, and the step that pivots on each row. */
  readonly columnAt: Ints;
  readonly stepOf: Ints;
  /**
   * L and U, a column for each step, with the row of each value in `indices`. From `start[step]` come the entries of U,
   * in an order fit for substitution. At `pivot[step]` is the pivot's reciprocal, and after it are the entries of L.
   */
  readonly start: Ints;
  readonly pivot: Ints;
  readonly indices: Ints;
  readonly values: Doubles;
  /** Nonzero at the steps that begin a panel. */
  readonly beginsPanel: Ints;
  /** The largest sizes met in this factorisation, which show how stable it is. */
  readonly largest: Doubles;
  /** `BLOCK` doubles for each row, all zero between calls. */
  readonly work: Doubles;
  /** A number for each row, for refinement. */
  readonly correction: Doubles;
  /** Scratch of `BLOCK` and `BLOCK`² elements. */
  readonly cursors: Ints;
  readonly multipliers: Doubles;
}

/** Fills the pattern of a step with its column of the matrix, less what the earlier steps take from it. */
export function eliminate(lu: Factors, step: int): void {
  if (lu.parts === REAL) eliminateColumn(lu, step, REAL);
  else eliminateColumn(lu, step, COMPLEX);
}

/** Turns the entries after a step's pivot into multipliers. Returns 0 if the pivot has no reciprocal, and otherwise 1. */
export function divide(lu: Factors, step: int): int {
  return lu.parts === REAL ? divideColumn(lu, step, REAL) : divideColumn(lu, step, COMPLEX);
}

/** Factors new values on the old pivots. Returns 0 as soon as a pivot vanishes or a limit is reached, and otherwise 1. */
export function refactor(lu: Factors, mostGrowth: double, mostMultiplier: double): int {
  const { size, parts, start, pivot, largest } = lu;
  const columns = parts === REAL ? BLOCK : BLOCK >> 1;
  for (let step = 0; step < size;) {
    if (pivot[step] - start[step] >= FEWEST_FOR_BLOCK && step + columns <= size) {
      if (factorBlock(lu, step, columns) === 0) return 0;
      step += columns;
    } else {
      eliminate(lu, step);
      if (divide(lu, step++) === 0) return 0;
    }
    if (!(largest[GROWTH] < mostGrowth && largest[MULTIPLIER] < mostMultiplier)) return 0;
  }
  return 1;
}

/** Replaces a right-hand side with the solution, after one round of iterative refinement if `refines` is nonzero. */
export function solve(lu: Factors, re: Doubles, im: Doubles, refines: int): void {
  if (lu.parts === REAL) solveAndRefine(lu, re, im, refines, REAL);
  else solveAndRefine(lu, re, im, refines, COMPLEX);
}

// @inline
function eliminateColumn(lu: Factors, step: int, parts: int): void {
  const { start, pivot, indices, stepOf, work } = lu;
  scatterColumn(lu, step, 0, 1, parts);
  for (let k = start[step], end = pivot[step]; k < end;) k += applyStep(lu, stepOf[indices[k]], step, work, 1, parts);
  gatherColumn(lu, step, 0, 1, parts);
}

function factorBlock(lu: Factors, first: int, columns: int): int {
  if (lu.parts === REAL) return factorColumns(lu, first, BLOCK, REAL);
  return factorColumns(lu, first, columns, COMPLEX);
}

/** Eliminates and divides several steps together. It merges their patterns of U, which must be sorted by step. */
// @inline
function factorColumns(lu: Factors, first: int, columns: int, parts: int): int {
  const { start, indices, stepOf, cursors, work } = lu;
  for (let c = 0; c < columns; c++) {
    scatterColumn(lu, first + c, c, columns, parts);
    cursors[c] = start[first + c];
  }
  for (let applied = 0; ;) {
    // Each cursor stops at its column's pivot, at the latest.
    let earliest = first;
    for (let c = 0; c < columns; c++) {
      let k = cursors[c];
      while (stepOf[indices[k]] < applied) k++;
      cursors[c] = k;
      earliest = minInt(earliest, stepOf[indices[k]]);
    }
    if (earliest === first) break;
    applied = earliest + applyStep(lu, earliest, first, work, columns, parts);
  }
  for (let c = 0; c < columns; c++) {
    gatherColumn(lu, first + c, c, columns, parts);
    if (divide(lu, first + c) === 0) return 0;
    if (c + 1 < columns) applyStep(lu, first + c, first + c + 1, work, columns, parts);
  }
  return 1;
}

/** Puts a step's column of the matrix into column `c` of `work`, which holds so many `columns`. */
// @inline
function scatterColumn(lu: Factors, step: int, c: int, columns: int, parts: int): void {
  const { columnStart, rows, entries, work } = lu;
  const column = lu.columnAt[step];
  for (let k = columnStart[column], end = columnStart[column + 1]; k < end; k++)
    setNumber(work, columns * rows[k] + c, entries[parts * k], imaginaryAt(entries, k, parts), parts);
}

/** Moves column `c` of `work` into a step's pattern, and notes the growth of U outside the border. */
// @inline
function gatherColumn(lu: Factors, step: int, c: int, columns: int, parts: int): void {
  const { start, indices, values, work, largest } = lu;
  for (let k = start[step], end = start[step + 1]; k < end; k++) {
    const at = columns * indices[k] + c;
    setNumber(values, k, work[parts * at], imaginaryAt(work, at, parts), parts);
    setNumber(work, at, 0, 0, parts);
  }
  const scale = lu.scale[lu.unknowns[lu.columnAt[step]]];
  for (let k = start[step], end = lu.pivot[step]; k < end; k++) {
    const size = sizeAt(values, k, parts) * scale;
    if (size <= largest[GROWTH]) continue;
    if (lu.stepOf[indices[k]] < lu.corner && lu.inBorder[indices[k]] === 0) largest[GROWTH] = size;
  }
}

// @inline
function divideColumn(lu: Factors, step: int, parts: int): int {
  const { indices, values, largest } = lu;
  const pivot = lu.pivot[step];
  const end = lu.start[step + 1];
  if (!divideByPivot(values, pivot, end - pivot - 1, parts)) return 0;
  for (let k = pivot + 1; k < end; k++) {
    const size = sizeAt(values, k, parts);
    if (size <= largest[MULTIPLIER]) continue;
    const place = lu.inBorder[indices[k]] === 0 ? MULTIPLIER : BORDER_MULTIPLIER;
    largest[place] = Math.max(largest[place], size);
  }
  return 1;
}

// @inline
function solveAndRefine(lu: Factors, re: Doubles, im: Doubles, refines: int, parts: int): void {
  const { size, equations, unknowns, rowScale, columnAt, stepOf, work, correction } = lu;
  for (let row = 0; row < size; row++) loadRow(work, row, equations[row], rowScale, re, im, parts);
  substitute(lu, work);
  if (refines !== 0) {
    const { columnStart, rows, entries } = lu;
    for (let row = 0; row < size; row++) loadRow(correction, row, equations[row], rowScale, re, im, parts);
    for (let row = 0; row < size; row++) {
      const column = columnAt[stepOf[row]];
      for (let k = columnStart[column]; k < columnStart[column + 1]; k++)
        subtractProduct(correction, rows[k], entries, k, work[parts * row], imaginaryAt(work, row, parts), parts);
    }
    substitute(lu, correction);
    for (let i = 0; i < parts * size; i++) work[i] += correction[i];
  }
  for (let row = 0; row < size; row++) {
    const unknown = unknowns[columnAt[stepOf[row]]];
    re[unknown] = work[parts * row];
    if (parts === COMPLEX) im[unknown] = work[2 * row + 1];
    setNumber(work, row, 0, 0, parts);
  }
}

/** Solves with L and then U, in place. Each step's unknown ends up in the row of its pivot. */
function substitute(lu: Factors, x: Doubles): void {
  if (lu.parts === REAL) sweepBothWays(lu, x, REAL);
  else sweepBothWays(lu, x, COMPLEX);
}

// @inline
function sweepBothWays(lu: Factors, x: Doubles, parts: int): void {
  const { size, start, pivot, indices, values } = lu;
  for (let step = 0; step < size;) step += applyStep(lu, step, size, x, 1, parts);
  for (let step = size - 1; step >= 0; step--) {
    const at = pivot[step];
    const row = indices[at];
    const re = productRe(values, at, x[parts * row], imaginaryAt(x, row, parts), parts);
    const im = productIm(values, at, x[parts * row], imaginaryAt(x, row, parts), parts);
    setNumber(x, row, re, im, parts);
    for (let k = start[step]; k < at; k++) subtractProduct(x, indices[k], values, k, re, im, parts);
  }
}

/** Applies a step's column of L to `x`, or its whole panel if that ends by step `limit`. Returns the steps applied. */
// @inline
function applyStep(lu: Factors, step: int, limit: int, x: Doubles, columns: int, parts: int): int {
  const steps = parts === REAL ? BLOCK : BLOCK >> 1;
  if (lu.beginsPanel[step] === 0 || step + steps > limit) {
    subtractColumn(lu, lu.pivot[step], lu.start[step + 1], x, columns, parts);
    return 1;
  }
  // The triangle at the head of the panel completes its multipliers.
  const { multipliers } = lu;
  for (let i = 0; i < steps; i++) {
    const pivot = lu.pivot[step + i];
    subtractColumn(lu, pivot, pivot + steps - i, x, columns, parts);
    for (let c = 0, from = columns * lu.indices[pivot]; c < columns; c++) {
      const re = x[parts * (from + c)];
      const im = imaginaryAt(x, from + c, parts);
      setNumber(multipliers, BLOCK * i + c, re, im, parts);
      // A complex column of L counts as two real ones, of which the second is multiplied by i.
      if (parts === COMPLEX) setNumber(multipliers, BLOCK * i + steps + c, -im, re, parts);
    }
  }
  subtractPanel(lu, step, x, parts * columns);
  return steps;
}

/** From each row of `x` that the entries between `pivot` and `end` name, takes that entry times the pivot's row. */
// @inline
function subtractColumn(lu: Factors, pivot: int, end: int, x: Doubles, columns: int, parts: int): void {
  const { indices, values } = lu;
  const from = columns * indices[pivot];
  if (parts === REAL && columns === BLOCK) {
    for (let c = 0; c < BLOCK; c += 2 * WIDTH) {
      const left = lanesAt(x, from + c);
      const right = lanesAt(x, from + c + WIDTH);
      for (let k = pivot + 1; k < end; k++) {
        const entry = splatAt(values, k);
        subtractLanes(x, BLOCK * indices[k] + c, times(entry, left));
        subtractLanes(x, BLOCK * indices[k] + c + WIDTH, times(entry, right));
      }
    }
  } else {
    for (let c = 0; c < columns; c++) {
      const re = x[parts * (from + c)];
      const im = imaginaryAt(x, from + c, parts);
      if (re === 0 && im === 0) continue;
      for (let k = pivot + 1; k < end; k++) subtractProduct(x, columns * indices[k] + c, values, k, re, im, parts);
    }
  }
}

/** From `x`, which has `width` doubles in a row, takes the rows below a panel's triangle times `multipliers`. */
function subtractPanel(lu: Factors, step: int, x: Doubles, width: int): void {
  const { parts, start, indices, values, multipliers } = lu;
  const first = lu.pivot[step] + (parts === REAL ? BLOCK : BLOCK >> 1);
  const end = start[step + 1];
  // How far a row's other three doubles lie from its first.
  const to1 = parts === REAL ? start[step + 2] - end : 1;
  const to2 = parts === REAL ? start[step + 3] - end : 2 * (start[step + 2] - end);
  const to3 = parts === REAL ? start[step + 4] - end : to2 + 1;
  if (width === 1) {
    const u0 = multipliers[0];
    const u1 = multipliers[BLOCK];
    const u2 = multipliers[2 * BLOCK];
    const u3 = multipliers[3 * BLOCK];
    for (let k = first; k < end; k++)
      x[indices[k]] -= values[k] * u0 + values[k + to1] * u1 + (values[k + to2] * u2 + values[k + to3] * u3);
    return;
  }
  for (let c = 0; c < width; c += 2 * WIDTH) {
    const u0 = lanesAt(multipliers, c);
    const u1 = lanesAt(multipliers, c + BLOCK);
    const u2 = lanesAt(multipliers, c + 2 * BLOCK);
    const u3 = lanesAt(multipliers, c + 3 * BLOCK);
    const v0 = lanesAt(multipliers, c + WIDTH);
    const v1 = lanesAt(multipliers, c + WIDTH + BLOCK);
    const v2 = lanesAt(multipliers, c + WIDTH + 2 * BLOCK);
    const v3 = lanesAt(multipliers, c + WIDTH + 3 * BLOCK);
    for (let k = first, at = parts * k; k < end; k++, at += parts) {
      const l0 = splatAt(values, at);
      const l1 = splatAt(values, at + to1);
      const l2 = splatAt(values, at + to2);
      const l3 = splatAt(values, at + to3);
      const to = width * indices[k] + c;
      subtractLanes(x, to, plus(plus(times(l0, u0), times(l1, u1)), plus(times(l2, u2), times(l3, u3))));
      if (width > WIDTH)
        subtractLanes(x, to + WIDTH, plus(plus(times(l0, v0), times(l1, v1)), plus(times(l2, v2), times(l3, v3))));
    }
  }
}

// @inline
function subtractLanes(x: Doubles, i: int, amount: Lanes): void {
  setLanes(x, i, minus(lanesAt(x, i), amount));
}
