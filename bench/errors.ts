/** A fault whose message says all that is needed, and so is shown without a stack trace. */
export class BenchError extends Error {
  override readonly name = "BenchError";
}
