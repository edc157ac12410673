import { transposed, type Pattern } from "../../../common/pattern.js";
import type { Residual } from "../../nonlinear/system.js";
import { colourColumns } from "./colouring.js";

/** The relative step at which a forward difference's errors from truncation and from rounding are equal. */
const ROOT_EPSILON = Math.sqrt(Number.EPSILON);
/** Residuals are mostly linear in the rates, so a longer step costs nothing there and is safer from rounding. */
const RATE_STEP = 1e-4;
/** Near zero, a value counts as this share of its typical size. */
const LEAST_SIZE = 1e-3;

/** The Jacobians of a residual by forward differences, with one evaluation for each colour. */
export class DifferenceJacobian {
  private readonly groups: number[][];
  /** For each column: its rows, and beside them the entries that they are. */
  private readonly byColumn: Pattern;
  private readonly entries: Int32Array;
  private readonly base: Float64Array;
  private readonly moved: Float64Array;
  private readonly point: Float64Array;

  constructor(
    private readonly residual: Residual,
    pattern: Pattern,
    private readonly scale: Float64Array,
  ) {
    const size = scale.length;
    this.groups = colourColumns(pattern, size);
    this.byColumn = transposed(pattern, size);
    const next = this.byColumn.rowStart.slice();
    this.entries = new Int32Array(pattern.columns.length);
    for (const [k, column] of pattern.columns.entries()) this.entries[next[column]++] = k;
    [this.base, this.moved, this.point] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
  }

  /** By `y`, or by `yp` if `byRates`. */
  jacobian(t: number, y: Float64Array, yp: Float64Array, byRates: boolean, out: Float64Array): void {
    const { residual, base, moved, point, scale, entries } = this;
    const { rowStart, columns: rows } = this.byColumn;
    const varied = byRates ? yp : y;
    residual(t, y, yp, base);
    point.set(varied);
    for (const group of this.groups) {
      for (const j of group)
        point[j] += byRates
          ? RATE_STEP * (Math.abs(yp[j]) + scale[j])
          : ROOT_EPSILON * Math.max(Math.abs(y[j]), LEAST_SIZE * scale[j]);
      residual(t, byRates ? y : point, byRates ? point : yp, moved);
      for (const j of group) {
        for (let k = rowStart[j]; k < rowStart[j + 1]; k++)
          out[entries[k]] = (moved[rows[k]] - base[rows[k]]) / (point[j] - varied[j]);
        point[j] = varied[j];
      }
    }
  }

  byTime(t: number, y: Float64Array, yp: Float64Array, duration: number, out: Float64Array): void {
    const later = t + ROOT_EPSILON * (Math.abs(t) + LEAST_SIZE * duration);
    this.residual(t, y, yp, this.base);
    this.residual(later, y, yp, out);
    for (let i = 0; i < out.length; i++) out[i] = (out[i] - this.base[i]) / (later - t);
  }
}
