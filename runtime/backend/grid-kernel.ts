import { FEWEST_FOR_KERNELS, MOST_PARTS } from "../../common/kernels.js";
import type { Model } from "../core/contract.js";
import type { HermiteOutput } from "../core/hermite-output.js";
import type { Tolerance } from "../core/tolerance.js";
import { addressOf, vector } from "../core/vectors.js";
import { activeEngine } from "./backend.js";
import type { Engine } from "./engine.js";
import { KernelInputs, type Bound } from "./kernel-inputs.js";
import { isRefusal, moduleOf } from "./modules.js";
import { KERNEL as RKC_PASSES } from "./rkc-passes.wasm.js";
import { ThreadPool, usableThreads } from "./thread-pool.js";

/** The most unknowns in one part of a job. A part's work must outweigh the cost of claiming it. */
const PART_SIZE = 12_000;
/** Starting the workers costs about as much as computing this many slopes, so it is tried again after each such run. */
const SLOPES_BEFORE_WORKERS = 4e6;
/** With this many unknowns nearly every solve computes that many slopes, so the workers start during the set-up. */
const SIZE_FOR_EARLY_WORKERS = 50_000;

/** A model with its parameters and meshes set. */
export interface Grid extends Bound {
  readonly model: Pick<Model, "wasm" | "kernels" | "rhs">;
  readonly size: number;
}

export function hasGridKernel({ wasm, kernels }: Grid["model"]): boolean {
  return (wasm?.grid ?? kernels) !== undefined;
}

/** The weights of one stage of RKC. */
export type StageWeights = Readonly<Record<"mu" | "nu" | "muTilde" | "gammaTilde", number>>;

/** Undefined if the model is small or has no kernel, or if the solve does not run in WebAssembly. */
export function gridKernelFor(grid: Grid, threads: number | undefined): GridKernel | undefined {
  const engine = activeEngine();
  if (!hasGridKernel(grid.model) || !engine || grid.size < FEWEST_FOR_KERNELS) return undefined;
  try {
    return new GridKernel(engine, grid, usableThreads(threads));
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

/** Runs a model's grid kernel, and RKC's passes, on a thread pool. All but `rhs` take only vectors that have an address. */
export class GridKernel {
  private readonly pool: ThreadPool;
  /** Only for a model that has `kernels` in place of `wasm`. */
  private readonly inputs: KernelInputs | undefined;
  /** The kernel only writes stages, so a plain slope is a stage on these. They are never written, and so take no room. */
  private readonly zeros: Float64Array;
  private slopes = 0;

  constructor(
    engine: Engine,
    private readonly grid: Grid,
    threads: number,
  ) {
    const { size, data, model } = grid;
    const own = model.wasm?.grid;
    const base = own ? engine.place(own).base : 0;
    this.inputs = model.kernels && new KernelInputs(model.kernels, grid);
    this.zeros = vector(size);
    if (!addressOf(this.zeros) || !(this.inputs ? this.inputs.address : base && addressOf(data)))
      throw new RangeError("The solve's memory is full.");
    const parts = Math.min(2 ** Math.ceil(Math.log2(Math.max(size / PART_SIZE, 1))), MOST_PARTS);
    const modules = [own ?? model.kernels, RKC_PASSES].flatMap((source) => (source ? moduleOf(source) : []));
    this.pool = new ThreadPool(engine, modules, base, parts, threads);
    if (size >= SIZE_FOR_EARLY_WORKERS) this.pool.startWorkers();
  }

  /** out = f(t, y). It runs in TypeScript if either vector has no address. */
  rhs(t: number, y: Float64Array, out: Float64Array): void {
    if (!addressOf(y) || !addressOf(out)) return this.grid.model.rhs?.(t, y, this.grid.data, out);
    const zeros = addressOf(this.zeros);
    this.pool.run("rhs", this.prepare(t, y), addressOf(y), addressOf(out), zeros, zeros, zeros, zeros, 0, 0, 1, 0, t);
  }

  /** out = start + mu (newer - start) + nu (older - start) + h (muTilde f(t, newer) + gammaTilde startSlope) */
  stage(
    { start, startSlope, h }: HermiteOutput,
    { mu, nu, muTilde, gammaTilde }: StageWeights,
    t: number,
    newer: Float64Array,
    older: Float64Array,
    out: Float64Array,
  ): void {
    const vectors = [newer, out, start, newer, older, startSlope].map(addressOf);
    this.pool.run("rhs", this.prepare(t, newer), ...vectors, mu, nu, h * muTilde, h * gammaTilde, t);
  }

  /** The pass of this name, on all threads. */
  eulerStep(h: number, start: Float64Array, slope: Float64Array, out: Float64Array): void {
    this.pool.run("eulerStep", out.length, h, addressOf(start), addressOf(slope), addressOf(out));
  }

  /** The pass of this name, on all threads. */
  errorSquares(step: HermiteOutput, { rtol, atol }: Tolerance, from: number, to: number): number {
    const vectors = [atol, step.start, step.y, step.startSlope, step.slope].map(addressOf);
    return this.pool.run("errorSquares", from, to, step.h, rtol, ...vectors);
  }

  /** Must be called before the solve's memory passes to another. */
  release(): void {
    this.pool.stopWorkers();
  }

  /** Makes ready for one evaluation, and returns the address of the data. */
  private prepare(t: number, state: Float64Array): number {
    this.inputs?.update(t, state);
    if ((this.slopes += state.length) >= SLOPES_BEFORE_WORKERS) {
      this.slopes = 0;
      this.pool.startWorkers();
    }
    return this.inputs?.address ?? addressOf(this.grid.data);
  }
}
