import type { Value } from "../../runtime/core/contract.js";

export interface LoadOptions {
  /** The model's text, in place of the file's. Imports are still found from its path. */
  readonly source?: string;
  /** Values for `const`s, and new defaults for `param`s. */
  readonly set?: Readonly<Record<string, Value>>;
  /** Parameters, such as `k` or `m[2]`. For each of them and each result `y`, there is then a result `d(y)/d(k)`. */
  readonly sensitivity?: readonly string[];
}
