import { expect } from "vitest";
import { Backend } from "../../../runtime/backend/backend.js";

function inWebAssembly(work: () => void): void {
  const backend = new Backend();
  expect(backend.engine).toBeDefined();
  try {
    backend.run(work);
  } finally {
    backend.close();
  }
}

/** The two ways in which kernels run, for `describe.each`. */
export const BACKENDS: [name: string, run: (work: () => void) => void][] = [
  ["TypeScript", (work) => work()],
  ["WebAssembly", inWebAssembly],
];

/** A test that runs once with the kernels as TypeScript, and once with them in WebAssembly. */
export function bothWays<Args extends unknown[]>(check: (...args: Args) => void): (...args: Args) => void {
  return (...args) => BACKENDS.forEach(([, run]) => run(() => check(...args)));
}
