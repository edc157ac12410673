import { addressOf, indexVector, type Addressed } from "../core/vectors.js";
import { activeEngine } from "./backend.js";
import { moduleOf } from "./modules.js";

let count = 0;

/** A `.kernel.ts` file in WebAssembly. It is compiled when first called, and instantiated once for each engine. */
export class KernelModule<Exports> {
  private readonly number = count++;

  /** `binary` is in base 64. */
  constructor(readonly binary: string) {}

  /** Undefined unless the solve at work runs in WebAssembly. */
  exports(): Exports | undefined {
    const engine = activeEngine();
    return engine && ((engine.kernels[this.number] ??= engine.instantiate(moduleOf(this))) as Exports);
  }
}

/**
 * Copies a kernel's record into the solve's memory, as a 32-bit word for each of its fields' `values`. The record gets
 * an address only if all its vectors have one.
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
    else if ((words[k] = addressOf(value)) === 0) fields.address = 0;
  }
  return fields;
}
