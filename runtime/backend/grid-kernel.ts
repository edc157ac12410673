import { FEWEST_FOR_KERNELS, MOST_PARTS } from "../../common/kernels.js";
import type { Instance } from "../system/instance.js";
import type { Kernels } from "../core/contract.js";
import { ThreadPool, usableThreads } from "./thread-pool.js";
import { moduleOf } from "./modules.js";
import { VECTOR_PASSES } from "./vector-passes.js";

const PAGE = 65_536;
/** The vectors in the kernel's memory. Those that are never written take none. */
const Vector = { zeros: 0, atol: 1, slope: 2, state: 7, count: 8 } as const;
/** The most unknowns in a part. It must outweigh the cost of claiming it. */
const PART = 12_000;
/** Helpers are started each time that this many slopes have been computed without any: about what starting one costs. */
const WORTH_HELPERS = 4e6;
/** With this many unknowns, hardly any solve is shorter than that. */
const SURELY_LONG = 50_000;

/** Undefined if the model is small or has no kernel, or if this engine cannot run one. */
export function acceleratorFor(instance: Instance, threads: number | undefined): Accelerator | undefined {
  const { kernels } = instance.model;
  if (!kernels || instance.size < FEWEST_FOR_KERNELS) return undefined;
  try {
    return new Accelerator(instance, kernels, usableThreads(threads));
  } catch {
    // No WebAssembly, SIMD or shared memory, or a policy against compiling. TypeScript gives the same answer.
    return undefined;
  }
}

/** A model's WebAssembly kernel, with the memory and threads that it works on. */
export class Accelerator {
  private readonly pool: ThreadPool;
  private readonly vectors: readonly Float64Array[];
  /** The kernel's scalars and tables, and then a copy of the instance's data. */
  private readonly inputs: Float64Array;
  /** The parts of the data that change during a solve, each with its copy. */
  private readonly changing: readonly (readonly [own: Float64Array, copy: Float64Array])[];
  private slopes = 0;

  constructor(
    private readonly instance: Instance,
    private readonly kernels: Kernels,
    threads: number,
  ) {
    const { size, data, slots } = instance;
    // Whole cache lines, and not a multiple of a page apart, where vectors would evict one another.
    const spaced = (length: number): number => 512 * Math.ceil(length / 512) + 72;
    const [head, length] = [64, kernels.inputs + data.length];
    const pages = Math.ceil((8 * (head + spaced(length) + Vector.count * spaced(size))) / PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    const view = (start: number, count: number): Float64Array => new Float64Array(memory.buffer, 8 * start, count);
    this.inputs = view(head, length);
    this.vectors = Array.from({ length: Vector.count }, (_, k) => view(head + spaced(length) + k * spaced(size), size));
    kernels.tables(this.inputs);
    const copy = this.inputs.subarray(kernels.inputs);
    copy.set(data);
    const arrays = slots.runs.filter(({ item }) => item.role === "discrete" && item.shape);
    this.changing = [...arrays, { start: slots.end, length: data.length - slots.end }]
      .filter(({ length }) => length > 0)
      .map(({ start, length }) => [data.subarray(start, start + length), copy.subarray(start, start + length)]);
    const parts = Math.min(2 ** Math.ceil(Math.log2(Math.max(size / PART, 1))), MOST_PARTS);
    this.pool = new ThreadPool([moduleOf(kernels), moduleOf(VECTOR_PASSES)], memory, parts, threads);
    // Starting them overlaps the rest of the set-up.
    if (size >= SURELY_LONG) this.pool.recruit();
  }

  /** Room for the absolute tolerances, where `pass` can read them. */
  get atol(): Float64Array {
    return this.vectors[Vector.atol];
  }

  /**
   * Five vectors that the methods below need no copies of, for the integrator that asked last.
   * The fifth is overwritten when `rhs` is given any other.
   */
  workspace(): Float64Array[] {
    return this.vectors.slice(Vector.slope + 1);
  }

  /** out = f(t, y), for any vectors. */
  rhs(t: number, y: Float64Array, out: Float64Array): void {
    const { vectors } = this;
    const state = vectors.includes(y) ? y : vectors[Vector.state];
    const slope = vectors.includes(out) ? out : vectors[Vector.slope];
    if (state !== y) state.set(y);
    // A stage of zeros, and the slope with a weight of 1.
    this.pool.args.fill(vectors[Vector.zeros].byteOffset, 3, 7).fill(0, 7)[9] = 1;
    this.evaluate(t, state, slope);
    if (slope !== out) out.set(slope);
  }

  /** out = start + mu (state - start) + nu (older - start) + h (muTilde f(t, state) + gammaTilde first) */
  stage(
    t: number,
    h: number,
    { mu, nu, muTilde, gammaTilde }: Readonly<Record<"mu" | "nu" | "muTilde" | "gammaTilde", number>>,
    start: Float64Array,
    first: Float64Array,
    state: Float64Array,
    older: Float64Array,
    out: Float64Array,
  ): void {
    const { args } = this.pool;
    args[3] = start.byteOffset;
    args[4] = state.byteOffset;
    args[5] = older.byteOffset;
    args[6] = first.byteOffset;
    args[7] = mu;
    args[8] = nu;
    args[9] = h * muTilde;
    args[10] = h * gammaTilde;
    this.evaluate(t, state, out);
  }

  /** Runs one of the passes in scripts/vector-passes.wat on `length` numbers of some vectors, from `from` on. */
  pass(name: string, from: number, length: number, vectors: readonly Float64Array[], a: number, b = 0): number {
    const { args } = this.pool;
    args[0] = length;
    for (let k = 0; k < vectors.length; k++) args[1 + k] = vectors[k].byteOffset + 8 * from;
    args[1 + vectors.length] = a;
    args[2 + vectors.length] = b;
    return this.pool.run(name);
  }

  /** Lets the helper threads go. */
  release(): void {
    this.pool.dismiss();
  }

  private evaluate(t: number, state: Float64Array, out: Float64Array): void {
    const { pool, inputs, changing } = this;
    for (let k = 0; k < changing.length; k++) changing[k][1].set(changing[k][0]);
    this.kernels.scalars(t, state, this.instance.data, inputs);
    if ((this.slopes += state.length) >= WORTH_HELPERS) {
      this.slopes = 0;
      pool.recruit();
    }
    pool.args[0] = inputs.byteOffset;
    pool.args[1] = state.byteOffset;
    pool.args[2] = out.byteOffset;
    pool.run("rhs");
  }
}
