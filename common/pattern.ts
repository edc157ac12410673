/** Where a sparse matrix has entries, by compressed rows. Columns ascend within a row, and none repeats. */
export interface Pattern {
  /** Row `i` owns the entries `rowStart[i]` to `rowStart[i + 1] - 1`. */
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
}

/** A pattern from each row's list of columns, as they stand. */
export function patternOfRows(rows: readonly (readonly number[])[]): Pattern {
  const rowStart = new Int32Array(rows.length + 1);
  for (const [row, columns] of rows.entries()) rowStart[row + 1] = rowStart[row] + columns.length;
  return { rowStart, columns: Int32Array.from(rows.flat()) };
}

/** The entries that `keep` accepts. */
export function subPattern({ rowStart, columns }: Pattern, keep: (entry: number, row: number) => boolean): Pattern {
  const start = new Int32Array(rowStart.length);
  const kept = new Int32Array(columns.length);
  let count = 0;
  for (let row = 0; row + 1 < rowStart.length; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (keep(k, row)) kept[count++] = columns[k];
    start[row + 1] = count;
  }
  return { rowStart: start, columns: kept.subarray(0, count) };
}

export function transposed({ rowStart, columns }: Pattern, width: number): Pattern {
  const start = new Int32Array(width + 1);
  for (const column of columns) start[column + 1]++;
  for (let column = 0; column < width; column++) start[column + 1] += start[column];
  const next = start.slice();
  const rows = new Int32Array(columns.length);
  for (let row = 0; row + 1 < rowStart.length; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) rows[next[columns[k]]++] = row;
  }
  return { rowStart: start, columns: rows };
}
