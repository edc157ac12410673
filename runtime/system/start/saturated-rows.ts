import type { Point } from "../../core/point.js";
import type { Constraints } from "./constraints.js";

/**
 * Where the capacity in C(h) h′ = f is zero, the row says nothing of h′, and asks h to jump. Which cells then leave
 * saturation only a step can tell. So for a start or a restart, h′ = 0 takes the place of each such row.
 */
export function withoutSaturatedRows(equations: Constraints, isSaturating: Uint8Array): Constraints {
  const { pattern, values, residuals } = equations;
  const { rowStart, columns } = pattern;
  const linearise = (point: Point): void => {
    equations.linearise(point);
    for (let row = 0; row < residuals.length; row++) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        if (values[k] !== 0 || !isSaturating[columns[k] - isSaturating.length]) continue;
        values.fill(0, rowStart[row], rowStart[row + 1]);
        [values[k], residuals[row]] = [1, point.all[columns[k]]];
        break;
      }
    }
  };
  const evaluate = (point: Point): void => {
    equations.evaluate(point);
    linearise(point);
  };
  return { pattern, values, residuals, evaluate, linearise, placeOf: (row) => equations.placeOf(row) };
}
