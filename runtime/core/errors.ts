/** A wrong call: an option that does not exist, or a value that it cannot take. */
export class OptionError extends Error {
  override readonly name = "OptionError";
}
