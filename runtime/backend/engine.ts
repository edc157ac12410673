import type { WasmModule } from "../core/contract.js";
import type { KernelHost, KernelModule } from "../core/kernel-module.js";
import { KERNEL as BLAS } from "./blas.wasm.js";
import { Heap } from "./heap.js";
import { moduleOf } from "./modules.js";
import { PlacedModule } from "./placed-module.js";

export type Exports = Record<string, unknown>;
/** It takes each vector by its address. */
export type NativeFunction = (...args: number[]) => void;

/** The smallest module that uses SIMD: one function, which returns `i8x16.splat(0)`. */
const SIMD_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11,
];
/** Each memory reserves gigabytes of addresses, so a crowd of steppers beyond this many runs in TypeScript. */
const MOST_ALIVE = 64;
/** An idle engine with more bytes than this is left to the garbage collector, unless a solve takes it first. */
const LARGEST_KEPT = 2 ** 25;
/** More than a model has functions. */
const TABLE_SLOTS = 32;
/** So many modules are kept between solves, enough for a program that takes turns among a few models. */
const MOST_PLACED = 16;

let idle: { deref(): Engine | undefined } | undefined;
let alive: WeakRef<Engine>[] = [];
let isForbidden: boolean | undefined;

/** A WebAssembly memory and the modules that have been instantiated on it. It passes from one solve to the next. */
export class Engine implements KernelHost {
  readonly heap = new Heap((address, bytes) => this.load(BLAS).clear(bytes / 8, address));
  readonly kernels: unknown[] = [];
  /** Through it the kernels call the model's functions. */
  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: TABLE_SLOTS });
  private readonly entries: NativeFunction[] = [];
  /** The oldest first. */
  private readonly placed = new Map<WasmModule, PlacedModule>();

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
    for (const [module, placed] of this.placed.size > MOST_PLACED ? this.placed : []) {
      placed.free();
      if (this.placed.delete(module) && this.placed.size <= MOST_PLACED) break;
    }
    idle = this.heap.buffer.byteLength > LARGEST_KEPT ? new WeakRef(this) : { deref: () => this };
  }

  load<Own>(kernel: KernelModule<Own>): Own {
    return (this.kernels[kernel.number] ??= this.instantiate(moduleOf(kernel))) as Own;
  }

  place(module: WasmModule): PlacedModule {
    const known = this.placed.get(module);
    if (known?.base) return known;
    const placed = new PlacedModule(module, this.heap);
    this.placed.set(module, placed);
    return placed;
  }

  enter(slot: number, native: NativeFunction): void {
    if (this.entries[slot] !== native) this.table.set(slot, (this.entries[slot] = native));
  }

  instantiate(module: WebAssembly.Module, env: object = {}): Exports {
    return new WebAssembly.Instance(module, { env: { memory: this.heap.memory, table: this.table, ...env }, Math })
      .exports;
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
