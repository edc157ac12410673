import { vector } from "../vectors.js";
import type { ExplicitForm } from "./explicit-form.js";
import type { Equipment } from "./integrator.js";

/** Gershgorin's bound is taken while it is within this factor of the largest diagonal entry; for diffusion it is twice that. */
const CLOSE_BOUND = 3;
/** The power method approaches the radius from below. */
const MARGIN = 1.2;
const AGREEMENT = 0.01;
const MOST_ITERATIONS = 50;

/** An upper estimate of the spectral radius of ∂f/∂y. */
export class SpectralRadius {
  /** Whether the estimates are Gershgorin's bounds. Once one has been loose, the power method takes over. */
  isBound: boolean;
  private entries: Float64Array | undefined;
  /** The last eigenvector, in units of the unknowns' scales, and the space to improve it. */
  private power: { direction: Float64Array; point: Float64Array; slope: Float64Array } | undefined;

  constructor(
    private readonly equipment: Equipment,
    private readonly form: ExplicitForm,
  ) {
    this.isBound = equipment.system.rhs !== undefined;
  }

  /** `slope` is f(t, y). A `hint` is a vector that may be rich in a mode which the last estimate missed. */
  estimate(t: number, y: Float64Array, slope: Float64Array, hint?: Float64Array): number {
    const bound = this.isBound ? this.gershgorin(t, y, slope) : NaN;
    this.isBound = bound >= 0;
    if (!this.isBound || this.equipment.system.constantJacobian) this.entries = undefined;
    return this.isBound ? bound : MARGIN * this.iterate(t, y, slope, hint);
  }

  /** The largest row sum, in the unknowns' scales; NaN if it may be far above the radius. */
  private gershgorin(t: number, y: Float64Array, slope: Float64Array): number {
    const { system, counts } = this.equipment;
    const { pattern, scale } = system.shape;
    const { rowStart, columns } = pattern;
    const entries = (this.entries ??= vector(columns.length));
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

  /** The nonlinear power method: differences of f stand for products with its Jacobian. */
  private iterate(t: number, y: Float64Array, slope: Float64Array, hint: Float64Array | undefined): number {
    const { scale } = this.equipment.system.shape;
    const n = y.length;
    const seed = this.power ? hint : slope;
    const {
      direction,
      point,
      slope: moved,
    } = (this.power ??= { direction: rough(n), point: vector(n), slope: vector(n) });
    if (seed) blend(seed, scale, direction);
    const reach = Math.sqrt(Number.EPSILON) * (scaledLength(y, scale) || 1);
    let lastGrowth = 0;
    let radius = 0;
    for (let k = 0; k < MOST_ITERATIONS; k++) {
      for (let i = 0; i < n; i++) point[i] = y[i] + reach * scale[i] * direction[i];
      this.form.slope(t, point, moved);
      for (let i = 0; i < n; i++) moved[i] -= slope[i];
      const length = scaledLength(moved, scale);
      if (!(length > 0 && length < Infinity)) {
        // The direction has left the domain of f, or met no response; the next estimate tries another.
        for (let i = 0; i < n; i++) direction[i] = (1 + ((i * 0.618) % 1)) / Math.sqrt(2.3 * n);
        return Math.max(radius, lastGrowth);
      }
      for (let i = 0; i < n; i++) direction[i] = moved[i] / (scale[i] * length);
      // The mean of two growths also settles for a pair of imaginary eigenvalues.
      const previous = radius;
      radius = Math.sqrt(lastGrowth * (length / reach));
      lastGrowth = length / reach;
      if (k > 1 && Math.abs(radius - previous) <= AGREEMENT * radius) break;
    }
    return radius;
  }
}

/** A vector of about unit length with a share of every mode, which a smooth slope lacks. */
function rough(n: number): Float64Array {
  const direction = vector(n);
  for (let i = 0; i < n; i++) direction[i] = (((0.618034 * (i + 1) * (i + 1)) % 1) - 0.5) * Math.sqrt(12 / n);
  return direction;
}

/** Adds `seed` to a unit vector in equal part. */
function blend(seed: Float64Array, scale: Float64Array, direction: Float64Array): void {
  const length = scaledLength(seed, scale);
  if (!(length > 0 && length < Infinity)) return;
  let overlap = 0;
  for (let i = 0; i < seed.length; i++) overlap += (direction[i] * seed[i]) / (scale[i] * length);
  const weight = (overlap < 0 ? -1 : 1) / length;
  const unit = 1 / Math.sqrt(2 + 2 * Math.abs(overlap));
  for (let i = 0; i < seed.length; i++) direction[i] = unit * (direction[i] + (weight * seed[i]) / scale[i]);
}

function scaledLength(x: Float64Array, scale: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / scale[i]) * (x[i] / scale[i]);
  return Math.sqrt(sum);
}
