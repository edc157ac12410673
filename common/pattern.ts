/** Where a sparse matrix has entries, by compressed rows. Columns ascend within a row, and none repeats. */
export interface Pattern {
  /** Row `i` owns the entries `rowStart[i]` to `rowStart[i + 1] - 1`. */
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
}
