import { expect } from "vitest";
import { Backend } from "../../../runtime/backend/backend.js";

/** A test that runs once with the kernels as TypeScript, and once with them in WebAssembly. */
export function bothWays<Args extends unknown[]>(check: (...args: Args) => void): (...args: Args) => void {
  return (...args) => {
    check(...args);
    const backend = new Backend();
    expect(backend.engine).toBeDefined();
    try {
      backend.run(() => check(...args));
    } finally {
      backend.close();
    }
  };
}
