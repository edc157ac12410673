import { Heap } from "./heap.js";

export type Exports = Record<string, unknown>;

/** The smallest module that uses SIMD: one function, which returns `i8x16.splat(0)`. */
const SIMD_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11,
];
/** Each memory reserves gigabytes of addresses, so a crowd of steppers beyond this many runs in TypeScript. */
const MOST_ALIVE = 64;
/** An idle engine with more bytes than this is left to the garbage collector, unless a solve takes it first. */
const LARGEST_KEPT = 2 ** 25;

let idle: { deref(): Engine | undefined } | undefined;
let alive: WeakRef<Engine>[] = [];
let isForbidden: boolean | undefined;

/** A WebAssembly memory and the modules that have been instantiated on it. It passes from one solve to the next. */
export class Engine {
  readonly heap = new Heap();
  /** The runtime's own kernels, by `KernelModule.number`. */
  readonly kernels: (Exports | undefined)[] = [];

  /** Undefined where WebAssembly, its SIMD or its shared memory is missing or forbidden, or too many are in use. */
  static acquire(): Engine | undefined {
    if (typeof WebAssembly === "undefined") return undefined;
    const kept = idle?.deref();
    idle = undefined;
    if (kept) return kept;
    alive = alive.filter((engine) => engine.deref());
    if ((isForbidden ??= !compiles(SIMD_PROBE)) || alive.length >= MOST_ALIVE) return undefined;
    try {
      const engine = new Engine();
      alive.push(new WeakRef(engine));
      return engine;
    } catch {
      return undefined;
    }
  }

  /** Offers it to the next solve. */
  release(): void {
    idle = this.heap.buffer.byteLength > LARGEST_KEPT ? new WeakRef(this) : { deref: () => this };
  }

  instantiate(module: WebAssembly.Module, env: object = {}): Exports {
    return new WebAssembly.Instance(module, { env: { memory: this.heap.memory, ...env }, Math }).exports;
  }
}

function compiles(bytes: readonly number[]): boolean {
  try {
    new WebAssembly.Module(new Uint8Array(bytes));
    return true;
  } catch {
    return false;
  }
}
