import { useKernelHost } from "../core/kernel-module.js";
import { Arena } from "./arena.js";
import { Engine, type NativeFunction } from "./engine.js";

let active: Backend | undefined;

/**
 * Where one solve computes. With an engine, its vectors lie in one WebAssembly memory that the model's code and the
 * solver's kernels share. Without, they are ordinary arrays, and the TypeScript of both runs instead.
 */
export class Backend {
  engine = Engine.acquire();
  /** The model's functions that the solve has called for, by slot. Without a `native`, TypeScript runs. */
  readonly functions: ({ readonly owner: object; readonly native: NativeFunction | undefined } | undefined)[] = [];
  private readonly arena = new Arena(this.engine?.heap);

  /** Does some of the solve's work. Solves may nest, or take turns. */
  run<Result>(work: () => Result): Result {
    const outer = activate(this);
    try {
      return this.arena.owning(work);
    } finally {
      activate(outer);
    }
  }

  /** At the end of the solve. None of its vectors may be used afterwards. */
  close(): void {
    this.arena.free();
    this.engine?.release();
    this.engine = undefined;
    if (active === this) useKernelHost(undefined);
  }
}

function activate(backend: Backend | undefined): Backend | undefined {
  const outer = active;
  active = backend;
  useKernelHost(backend?.engine);
  return outer;
}

export function activeBackend(): Backend | undefined {
  return active;
}

/** That of the solve at work, if it runs in WebAssembly. */
export function activeEngine(): Engine | undefined {
  return active?.engine;
}
