import { transposed, type Pattern } from "../../../common/pattern.js";

/**
 * Groups the columns so that no two in a group share a row, greedily (Curtis, Powell and Reid, 1974). One difference
 * of the residual then gives a whole group's columns of the Jacobian.
 */
export function colourColumns(pattern: Pattern, size: number): number[][] {
  const byColumn = transposed(pattern, size);
  const groups: number[][] = [];
  const colourOf = new Int32Array(size).fill(-1);
  const barredFor = new Int32Array(size + 1).fill(-1);
  for (let column = 0; column < size; column++) {
    for (const row of byColumn.columns.subarray(byColumn.rowStart[column], byColumn.rowStart[column + 1])) {
      for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
        if (colourOf[pattern.columns[k]] >= 0) barredFor[colourOf[pattern.columns[k]]] = column;
    }
    let colour = 0;
    while (barredFor[colour] === column) colour++;
    colourOf[column] = colour;
    (groups[colour] ??= []).push(column);
  }
  return groups;
}
