import { divide, dot, multiply, waxpby } from "../../backend/blas.wasm.js";
import { allocatingFrom } from "../../core/allocation.js";
import { currentAllocator, UNSET, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { ExplicitForm } from "../explicit-form.js";

/** Gershgorin's bound is taken while it is within this factor of the largest diagonal entry; for diffusion it is twice that. */
const CLOSE_BOUND = 3;
/** The power method approaches the radius from below, so its estimate is raised by this factor. */
const MARGIN = 1.2;
/** It stops when two estimates differ by this share, which is well within the margin, or after so many iterations. */
const AGREEMENT = 0.01;
const MOST_ITERATIONS = 50;
/** From this many unknowns on, storing the Jacobian would cost more memory and time than the rest of the solve. */
const TOO_LARGE_TO_STORE = 1000;
/** Its multiples by squares, modulo 1, hold every frequency. That takes more digits than `irregular` has. */
const GOLDEN_RATIO = 0.618034;
/** Makes every component of a rough direction positive, to lead into the domain of a root or a logarithm. */
const POSITIVE_MEAN = 1.5;

type Pair = readonly [Float64Array, Float64Array];

/** An upper estimate of the spectral radius of ∂f/∂y. */
export class SpectralRadius {
  /** Whether the estimates are Gershgorin's bounds. Once one has been loose, the power method takes over. */
  isBound: boolean;
  /** The Jacobian's entries, or for a large system the two results of the model's `gershgorin`. */
  private entries: Float64Array | undefined;
  /** The last eigenvector, in units of the unknowns' scales, and its length. */
  private direction: Float64Array | undefined;
  private length = UNSET;
  private own: Pair | undefined;
  private readonly allocator = currentAllocator();

  constructor(
    private readonly context: SolverContext,
    private readonly form: ExplicitForm,
  ) {
    const { rhs, gershgorin, size } = context.system;
    this.isBound = rhs !== undefined && (size < TOO_LARGE_TO_STORE || gershgorin !== undefined);
  }

  /**
   * `slope` is f(t, y). A `hint` is a vector that may be rich in a mode which the last estimate missed.
   * `borrowed` vectors save it from making its own.
   */
  estimate(t: number, y: Float64Array, slope: Float64Array, hint?: Float64Array, borrowed?: Pair): number {
    const bound = !this.isBound ? NaN : y.length < TOO_LARGE_TO_STORE ? this.fromMatrix(t, y, slope) : this.fromModel();
    this.isBound = bound >= 0;
    if (this.isBound) return bound;
    this.seed(this.direction ? hint : slope);
    return (
      MARGIN *
      this.iterate(t, y, slope, borrowed ?? (this.own ??= [this.newVector(y.length), this.newVector(y.length)]))
    );
  }

  /** Its vectors are made when first needed, and must live as long as it does. */
  private newVector(length: number): Float64Array {
    return allocatingFrom(this.allocator, () => vector(length));
  }

  /** The largest row sum, in the unknowns' scales; NaN if it may be far above the radius. */
  private fromMatrix(t: number, y: Float64Array, slope: Float64Array): number {
    const { system, counts } = this.context;
    const { pattern, scale } = system.shape;
    const { rowStart, columns } = pattern;
    const entries = (this.entries ??= this.newVector(columns.length));
    counts.jacobians++;
    system.jacobian(t, y, slope, entries);
    let bound = 0;
    let diagonal = 0;
    for (let row = 0; row < y.length; row++) {
      let sum = 0;
      for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
        const size = Math.abs(entries[k]);
        sum += size * scale[columns[k]];
        if (columns[k] === row && size > diagonal) diagonal = size;
      }
      bound = Math.max(bound, sum / scale[row]);
    }
    return bound <= CLOSE_BOUND * diagonal ? bound : NaN;
  }

  private fromModel(): number {
    const sizes = (this.entries ??= this.newVector(2));
    this.context.counts.jacobians++;
    this.context.system.gershgorin?.(sizes);
    return sizes[0] <= CLOSE_BOUND * sizes[1] ? sizes[0] : NaN;
  }

  /** Adds a vector to the direction, scaled to the same length. */
  private seed(seed: Float64Array | undefined): void {
    const { size, scale } = this.context.system;
    if (!this.direction) this.roughen((this.direction = this.newVector(size)), 0);
    const { direction } = this;
    const length = seed ? scaledLength(seed, scale) : 0;
    if (!seed || !(length > 0 && length < Infinity)) return;
    let overlap = 0;
    for (let i = 0; i < size; i++) overlap += (direction[i] * seed[i]) / (scale[i] * length * this.length);
    const weight = ((overlap < 0 ? -1 : 1) * this.length) / length;
    for (let i = 0; i < size; i++) direction[i] += (weight * seed[i]) / scale[i];
    this.length *= Math.sqrt(2 + 2 * Math.abs(overlap));
  }

  /** Gives the direction a share of every mode, which a smooth slope lacks. */
  private roughen(direction: Float64Array, mean: number): void {
    let sum = 0;
    for (let i = 0; i < direction.length; i++) {
      const turns = GOLDEN_RATIO * (i + 1) * (i + 1);
      direction[i] = turns - Math.floor(turns) - 0.5 + mean;
      sum += direction[i] * direction[i];
    }
    this.length = Math.sqrt(sum);
  }

  /** The nonlinear power method: differences of f stand for products with its Jacobian. */
  private iterate(t: number, y: Float64Array, slope: Float64Array, [point, moved]: Pair): number {
    const { size, scale } = this.context.system;
    const direction = this.direction as Float64Array;
    const distance = Math.sqrt(Number.EPSILON) * (scaledLength(y, scale) || 1);
    let lastGrowth = 0;
    let radius = 0;
    for (let k = 0; k < MOST_ITERATIONS; k++) {
      multiply(size, scale, direction, point);
      waxpby(size, 1, y, distance / this.length, point, point);
      this.form.slope(t, point, moved);
      waxpby(size, 1, moved, -1, slope, moved);
      divide(size, moved, scale, direction);
      const length = (this.length = Math.sqrt(dot(size, direction, direction)));
      if (!(length > 0 && length < Infinity)) {
        // The direction has left the domain of f, or f does not change along it; the next estimate tries another.
        this.roughen(direction, POSITIVE_MEAN);
        return Math.max(radius, lastGrowth);
      }
      // The mean of two growths also settles for a pair of imaginary eigenvalues.
      const previous = radius;
      radius = Math.sqrt(lastGrowth * (length / distance));
      lastGrowth = length / distance;
      if (k > 1 && Math.abs(radius - previous) <= AGREEMENT * radius) break;
    }
    return radius;
  }
}

function scaledLength(x: Float64Array, scale: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / scale[i]) * (x[i] / scale[i]);
  return Math.sqrt(sum);
}
