import { irregular } from "../core/irregular.js";
import type { BoundModel } from "../system/bound-model.js";
import { vector } from "../core/vectors.js";

/** The floor is this many times the estimated noise: the least, doubled for each failure in a row, up to the most. */
const MARGIN = { least: 10, most: 1e4 };
/** Near a singular point noise has no bound, and the solve must fail there. So the floor stays below both of these. */
const MOST = { tolerances: 1e4, ofSize: 1e-7 };
/** The steps after which the floor is measured again, as the terms that cause it change. */
const LIFETIME = 10;
/** One pattern of rounding errors may cancel in some unknown; this many hardly will. */
const PATTERNS = 3;

/**
 * Rounding in a DAE's equations reaches its algebraic unknowns undamped, and no shorter step lessens it. Where it
 * exceeds an unknown's tolerance, as when a large force passes through zero, this raises that tolerance to match.
 */
export class NoiseFloor {
  private readonly sizes: Float64Array;
  private readonly noise: Float64Array;
  /** Steps until the floor is to be measured again; 0 while there is none. */
  private life = 0;
  private margin = MARGIN.least;

  constructor(private readonly bound: BoundModel) {
    [this.sizes, this.noise] = [vector(bound.instance.size), vector(bound.instance.size)];
  }

  /** Counts a step, and returns whether the floor is due to be measured again. */
  expires(): boolean {
    return this.life > 0 && --this.life === 0;
  }

  /** At the model's point, with the matrix as the last step left it. */
  measure(failures = 0): void {
    const { sizes, noise } = this;
    const { requestedAtol, point, context } = this.bound;
    const { matrix, tolerance, system } = context;
    const { y, yp } = point;
    const { atol, rtol } = tolerance;
    matrix.jacobians?.termSizes(y, yp, sizes);
    atol.set(requestedAtol);
    this.life = 0;
    this.margin = Math.min(Math.max(this.margin, MARGIN.least * 2 ** failures), MARGIN.most);
    for (let pattern = 0; pattern < PATTERNS; pattern++) {
      for (let row = 0; row < noise.length; row++)
        noise[row] = Number.EPSILON * sizes[row] * (irregular(row * (pattern + 1)) - 0.5);
      matrix.factors.solve(noise);
      for (let i = 0; i < noise.length; i++) {
        const own = requestedAtol[i] + rtol * Math.abs(y[i]);
        const floor = Math.min(
          this.margin * Math.abs(noise[i]),
          MOST.tolerances * own,
          MOST.ofSize * (system.scale[i] + Math.abs(y[i])),
        );
        if (!(floor > atol[i])) continue;
        atol[i] = floor;
        this.life = LIFETIME;
      }
    }
    tolerance.weigh(y);
  }
}
