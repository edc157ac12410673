/** What modelc refuses, so that no input can exhaust the stack or the memory. docs/language.md states each. */
export const LIMITS = {
  /** Bytes in one model file. */
  fileBytes: 8 * 2 ** 20,
  /** Bytes and rows in one data file. */
  dataBytes: 64 * 2 ** 20,
  dataRows: 1_000_000,
  /** Files that one model imports, directly or not. */
  imports: 1000,
  /** Brackets, blocks, signs, powers and function calls inside one another. */
  nesting: 200,
  /** Distinct operations in a model, with its functions expanded and its derivatives taken. */
  operations: 2_000_000,
  /** Unknowns in a model; also the elements of any one array. */
  unknowns: 10_000_000,
  /** Entries in the Jacobian; also the passes of any one nest of loops. */
  entries: 100_000_000,
  /** Numbers that one solution keeps. */
  storedValues: 500_000_000,
} as const;
