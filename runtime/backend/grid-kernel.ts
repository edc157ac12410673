import { FEWEST_FOR_KERNELS, MOST_PARTS } from "../../common/kernels.js";
import type { Kernels, Model, Slot } from "../core/contract.js";
import type { HermiteOutput } from "../core/hermite-output.js";
import type { Layout } from "../core/layout.js";
import type { Tolerance } from "../core/tolerance.js";
import { addressOf, vector } from "../core/vectors.js";
import { activeEngine } from "./backend.js";
import type { Engine } from "./engine.js";
import { moduleOf } from "./modules.js";
import { KERNEL as RKC_PASSES } from "./rkc-passes.wasm.js";
import { ThreadPool, usableThreads } from "./thread-pool.js";

/** The most unknowns in one part of a job. A part's work must outweigh the cost of claiming it. */
const PART_SIZE = 12_000;
/** Starting the workers costs about as much as computing this many slopes, so it is tried again after each such run. */
const SLOPES_BEFORE_WORKERS = 4e6;
/** With this many unknowns nearly every solve computes that many slopes, so the workers start during the set-up. */
const SIZE_FOR_EARLY_WORKERS = 50_000;

/** A model with its parameters and meshes set. */
export interface Grid {
  readonly model: Pick<Model, "kernels" | "rhs">;
  readonly size: number;
  readonly data: Float64Array;
  readonly slots: Layout<Slot>;
}

/** The weights of one stage of RKC. */
export type StageWeights = Readonly<Record<"mu" | "nu" | "muTilde" | "gammaTilde", number>>;

/** Undefined if the model is small or has no kernel, or if the solve does not run in WebAssembly. */
export function gridKernelFor(grid: Grid, threads: number | undefined): GridKernel | undefined {
  const { kernels } = grid.model;
  const engine = activeEngine();
  if (!kernels || !engine || grid.size < FEWEST_FOR_KERNELS) return undefined;
  try {
    return new GridKernel(engine, kernels, grid, usableThreads(threads));
  } catch {
    // The memory is full, or the JavaScript engine refuses the module. TypeScript gives the same answer.
    return undefined;
  }
}

/** Runs a model's `kernels`, and RKC's passes, on a thread pool. All but `rhs` take only vectors that have an address. */
export class GridKernel {
  private readonly pool: ThreadPool;
  /** The kernel's scalars and tables, and then the copy of the data that its contract asks for. */
  private readonly inputs: Float64Array;
  /** The parts of the data that change during a solve, each with its copy. */
  private readonly changing: readonly (readonly [own: Float64Array, copy: Float64Array])[];
  /** The kernel only writes stages, so a plain slope is a stage on these. They are never written, and so take no room. */
  private readonly zeros: Float64Array;
  private slopes = 0;

  constructor(
    engine: Engine,
    private readonly kernels: Kernels,
    private readonly grid: Grid,
    threads: number,
  ) {
    const { size, data, slots } = grid;
    this.inputs = vector(kernels.inputs + data.length);
    this.zeros = vector(size);
    if (!addressOf(this.inputs) || !addressOf(this.zeros)) throw new RangeError("The solve's memory is full.");
    kernels.tables(this.inputs);
    const copy = this.inputs.subarray(kernels.inputs);
    copy.set(data);
    const arrays = slots.runs.filter(({ item }) => item.role === "discrete" && item.shape);
    this.changing = [...arrays, { start: slots.end, length: data.length - slots.end }]
      .filter(({ length }) => length > 0)
      .map(({ start, length }) => [data.subarray(start, start + length), copy.subarray(start, start + length)]);
    const parts = Math.min(2 ** Math.ceil(Math.log2(Math.max(size / PART_SIZE, 1))), MOST_PARTS);
    this.pool = new ThreadPool(engine, [moduleOf(kernels), moduleOf(RKC_PASSES)], parts, threads);
    if (size >= SIZE_FOR_EARLY_WORKERS) this.pool.startWorkers();
  }

  /** out = f(t, y). It runs in TypeScript if either vector has no address. */
  rhs(t: number, y: Float64Array, out: Float64Array): void {
    if (!addressOf(y) || !addressOf(out)) return this.grid.model.rhs?.(t, y, this.grid.data, out);
    const zeros = addressOf(this.zeros);
    const inputs = this.prepare(t, y);
    this.pool.run("rhs", inputs, addressOf(y), addressOf(out), zeros, zeros, zeros, zeros, 0, 0, 1, 0);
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
    this.pool.run("rhs", this.prepare(t, newer), ...vectors, mu, nu, h * muTilde, h * gammaTilde);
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

  /** Brings the inputs up to date for one evaluation, and returns their address. */
  private prepare(t: number, state: Float64Array): number {
    const { inputs, changing } = this;
    for (let k = 0; k < changing.length; k++) changing[k][1].set(changing[k][0]);
    this.kernels.scalars(t, state, this.grid.data, inputs);
    if ((this.slopes += state.length) >= SLOPES_BEFORE_WORKERS) {
      this.slopes = 0;
      this.pool.startWorkers();
    }
    return addressOf(inputs);
  }
}

// The names that some callers still use.
export type Accelerator = GridKernel & { readonly atol?: undefined; workspace(): undefined };
export function acceleratorFor(grid: Grid, threads: number | undefined): Accelerator | undefined {
  const kernel = gridKernelFor(grid, threads);
  return kernel && Object.assign(kernel, { workspace: () => undefined });
}
