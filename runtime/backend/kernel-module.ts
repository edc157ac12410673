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
