import { addressOf, indexVector, type Addressed } from "./vectors.js";

/**
 * Copies a kernel's record into the solve's memory, as a 32-bit word for each of its fields' `values`. The record gets
 * an address only if all its vectors have one, or are empty.
 */
export function placeRecord<Fields extends object>(
  fields: Addressed<Fields>,
  values: readonly (number | Float64Array | Int32Array)[],
): Fields {
  const words = indexVector(values.length);
  fields.address = addressOf(words);
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (typeof value === "number") words[k] = value;
    else if ((words[k] = addressOf(value)) === 0 && value.length > 0) fields.address = 0;
  }
  return fields;
}
