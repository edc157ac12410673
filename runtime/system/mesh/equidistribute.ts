import { lasting } from "../../core/vectors.js";

/** The search for the level takes a few rounds; this only ends one that cycles. */
const MOST_ROUNDS = 40;
/** The search for the level stops this close to the wanted count; the bound on the ratio is tightened to match. */
const CLOSE = 0.02;
/** Below this, (eˣ - 1) / x and log(1 + x) / x are taken as 1. */
const TINY = 1e-8;

/**
 * Places points so that each interval holds the same share of a density, as far as a bound on the ratio of neighbouring
 * spacings allows (Kautsky and Nichols, SIAM J. Sci. Stat. Comput. 1, 1980). The spacing is taken as a function of x,
 * linear between the old points; where its slope is at most log(ratio), the new intervals keep that ratio.
 */
export class Equidistribution {
  private spacing = lasting(0);
  private counts = lasting(0);
  private readonly slope: number;
  /** The last level, over the one that would do without padding. The next search starts from it. */
  excess = 1;

  constructor(
    ratio: number,
    private readonly isPeriodic: boolean,
  ) {
    this.slope = Math.log(ratio) * (1 - CLOSE);
  }

  /** Fills `out` from a positive density at the `old` points. */
  place(old: Float64Array, density: Float64Array, out: Float64Array): void {
    if (this.spacing.length !== old.length) [this.spacing, this.counts] = [lasting(old.length), lasting(old.length)];
    const { spacing, counts } = this;
    const wanted = out.length - 1;
    const plain = integral(old, density) / wanted;
    // Padding only adds intervals, and their count falls no faster than the level rises.
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const share = this.count(old, density, plain * this.excess) / wanted;
      if (Math.abs(share - 1) <= CLOSE) break;
      this.excess *= share > 1 ? share * Math.sqrt(share) : share;
    }
    const last = old.length - 1;
    for (let k = 0, i = 0; k < wanted; k++) {
      const count = (counts[last] * k) / wanted;
      while (i < last - 1 && counts[i + 1] <= count) i++;
      const slope = (spacing[i + 1] - spacing[i]) / (old[i + 1] - old[i]);
      const steps = count - counts[i];
      out[k] = old[i] + spacing[i] * (Math.abs(slope * steps) < TINY ? steps : Math.expm1(slope * steps) / slope);
    }
    out[wanted] = old[last];
  }

  /** How many intervals the padded spacing `level / density` makes. */
  private count(old: Float64Array, density: Float64Array, level: number): number {
    const { spacing, counts, slope } = this;
    const last = old.length - 1;
    for (let i = 0; i <= last; i++) spacing[i] = level / density[i];
    for (let lap = this.isPeriodic ? 2 : 1; lap > 0; lap--) {
      for (let i = 1; i <= last; i++) spacing[i] = Math.min(spacing[i], spacing[i - 1] + slope * (old[i] - old[i - 1]));
      for (let i = last; i > 0; i--)
        spacing[i - 1] = Math.min(spacing[i - 1], spacing[i] + slope * (old[i] - old[i - 1]));
      if (this.isPeriodic) spacing[0] = spacing[last] = Math.min(spacing[0], spacing[last]);
    }
    for (let i = 0; i < last; i++) {
      const growth = spacing[i + 1] / spacing[i] - 1;
      counts[i + 1] =
        counts[i] + ((old[i + 1] - old[i]) / spacing[i]) * (Math.abs(growth) < TINY ? 1 : Math.log1p(growth) / growth);
    }
    return counts[last];
  }
}

/** By the trapezoidal rule. */
export function integral(points: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let i = 1; i < points.length; i++) sum += (points[i] - points[i - 1]) * (values[i] + values[i - 1]);
  return sum / 2;
}
