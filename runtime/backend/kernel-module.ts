import { addressOf, indexVector } from "../core/vectors.js";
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
 * Copies a kernel's record into the solve's memory, as a 32-bit word for each of the fields that `names` lists. The
 * record gets an address only if all its vectors have one.
 */
export function placeRecord<Fields extends object>(fields: Fields, names: string): Fields {
  const values = names.split(" ").map((name) => fields[name as keyof Fields] as number | object);
  const words = indexVector(values.length);
  values.forEach((value, k) => (words[k] = typeof value === "number" ? value : addressOf(value)));
  const isPlaced = values.every((value) => typeof value === "number" || addressOf(value));
  return Object.assign(fields, { address: isPlaced ? addressOf(words) : 0 });
}
