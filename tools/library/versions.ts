/**
 * The version of each stored format, as docs/compatibility.md lists them. One rises when a reader of the old layout
 * could go wrong, which a new key does not cause.
 */
export const VERSIONS = {
  /** Of `run`, and of each member of a sweep. It stands for the CSV of `run` too. */
  json: 1,
  npz: 1,
  vtk: 1,
  /** Of the layout of a sweep's CSV and JSON, and of what goes into a tag. */
  sweep: 1,
  fit: 1,
  bench: 1,
  queue: 1,
} as const;
