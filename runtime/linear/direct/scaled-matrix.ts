import { vector } from "../../core/vectors.js";
import { normaliser, type Parts } from "./arithmetic.js";
import type { MatrixShape } from "../solver.js";

/**
 * `shift * dFdyp + dFdy` in a solver's own storage, with each row scaled so that its largest |entry| * scale is
 * about 1. Assembling is false if a row is zero or not finite.
 */
export class ScaledMatrix {
  readonly values: Float64Array;
  /** By equation. A right-hand side must be multiplied by it too. */
  readonly rowScale: Float64Array;

  /** Entry `k` of the pattern becomes number `slots[k]` of `length`, and the other numbers zero. */
  constructor(
    private readonly shape: MatrixShape,
    private readonly slots: Int32Array,
    length: number,
    parts: Parts,
  ) {
    this.values = vector(parts * length);
    this.rowScale = vector(shape.size);
  }

  assembleReal(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { values, rowScale, slots } = this;
    const { size, scale } = this.shape;
    const { rowStart, columns } = this.shape.pattern;
    if (values.length > slots.length) values.fill(0);
    for (let row = 0; row < size; row++) {
      const first = rowStart[row];
      const end = rowStart[row + 1];
      let largest = 0;
      for (let k = first; k < end; k++) {
        largest = Math.max(largest, Math.abs(shift * dFdyp[k] + dFdy[k]) * scale[columns[k]]);
      }
      if (!(largest > 0 && largest < Infinity)) return false;
      const factor = normaliser(largest);
      rowScale[row] = factor;
      for (let k = first; k < end; k++) values[slots[k]] = (shift * dFdyp[k] + dFdy[k]) * factor;
    }
    return true;
  }

  assembleComplex(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { values, rowScale, slots } = this;
    const { size, scale } = this.shape;
    const { rowStart, columns } = this.shape.pattern;
    if (values.length > 2 * slots.length) values.fill(0);
    for (let row = 0; row < size; row++) {
      const first = rowStart[row];
      const end = rowStart[row + 1];
      let largest = 0;
      for (let k = first; k < end; k++) {
        const entry = Math.abs(shiftRe * dFdyp[k] + dFdy[k]) + Math.abs(shiftIm * dFdyp[k]);
        largest = Math.max(largest, entry * scale[columns[k]]);
      }
      if (!(largest > 0 && largest < Infinity)) return false;
      const factor = normaliser(largest);
      rowScale[row] = factor;
      for (let k = first; k < end; k++) {
        const at = 2 * slots[k];
        values[at] = (shiftRe * dFdyp[k] + dFdy[k]) * factor;
        values[at + 1] = shiftIm * dFdyp[k] * factor;
      }
    }
    return true;
  }
}
