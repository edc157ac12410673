import type { Profile } from "../../core/contract.js";
import type { Instance } from "../instance.js";
import { intervalOf } from "./breaks.js";

/** Halvings of each axis in the search for a peak. They find one that is a billionth of the domain wide. */
const HALVINGS = 32;
/** A peak is resolved if, within its own cell, the profile changes by less than this share of its range. */
const GENTLE = 0.1;
/** The totals are compared over this many cells on each side of the peak. The rest of the line has so many samples. */
const WINDOW = { cells: 6, samples: 48 };
/** The true total is summed from pieces, each of which is in doubt by this share of the range times a cell's width. */
const PIECE = { doubt: 1e-3, halvings: 12 };
/**
 * The share of a profile's total that the mesh may lose or gain. On a grid one line stands for the whole, and the
 * trapezoids that are summed here are not the weights of Chebyshev points, so those get the `rough` limit.
 */
const ALLOWED = { exact: 0.05, rough: 0.25 };
/** As a share of a cell: a point's value is the mean of those this far to each side, as the scheme takes a jump. */
const NUDGE = 1e-6;

/** A peak or a dip that the mesh along one domain does not resolve. */
export interface NarrowPeak {
  readonly position: Float64Array;
  readonly domain: number;
  /** The mesh's sum of it, over its integral. */
  readonly share: number;
}

/** Finds the peak and the dip of a profile by interval bisection, so also where no mesh point sees them. */
export function narrowPeakOf(profile: Profile, instance: Instance, t: number): NarrowPeak | undefined {
  const probe = new Probe(profile, instance, t);
  const extremes = [probe.extreme(1), probe.extreme(-1)];
  const range = probe.at(extremes[0]) - probe.at(extremes[1]);
  if (!(range > 0 && range < Infinity)) return undefined;
  for (const position of extremes) {
    for (const [axis, domain] of profile.domains.entries()) {
      const { degree = 1, geometry = 0 } = instance.model.domains[domain];
      const allowed = profile.domains.length > 1 || degree > 1 ? ALLOWED.rough : ALLOWED.exact;
      const totals = new Section(probe, position, axis, instance.mesh(domain), geometry).totals(range);
      if (totals && Math.abs(totals.sum - totals.integral) > allowed * totals.size)
        return { position, domain, share: totals.sum / totals.integral };
    }
  }
  return undefined;
}

/** A profile at one time. */
class Probe {
  readonly low: Float64Array;
  readonly high: Float64Array;
  private readonly out = new Float64Array(2);

  constructor(
    private readonly profile: Profile,
    private readonly instance: Instance,
    private readonly t: number,
  ) {
    [this.low, this.high] = [0, 1].map(() => new Float64Array(profile.domains.length));
  }

  /** Over the box from `low` to `high`. */
  bounds(): Float64Array {
    this.profile.bounds(this.t, this.low, this.high, this.instance.data, this.out);
    return this.out;
  }

  at(position: Float64Array): number {
    this.low.set(position);
    this.high.set(position);
    return this.bounds()[0];
  }

  /** Keeps that half of the box in which the profile may be greater, or with a `sign` of -1 less. */
  extreme(sign: number): Float64Array {
    const { low, high } = this;
    const reach = (): number => sign * this.bounds()[sign > 0 ? 1 : 0];
    for (const [axis, domain] of this.profile.domains.entries()) {
      const mesh = this.instance.mesh(domain);
      const last = mesh.length - 1;
      // The scheme reads a term that stops just at an end from inside.
      low[axis] = mesh[0] + NUDGE * (mesh[1] - mesh[0]);
      high[axis] = mesh[last] - NUDGE * (mesh[last] - mesh[last - 1]);
    }
    for (let k = 0; k < HALVINGS * low.length; k++) {
      const axis = k % low.length;
      const [from, to] = [low[axis], high[axis]];
      const middle = (high[axis] = (from + to) / 2);
      const below = reach();
      [low[axis], high[axis]] = [middle, to];
      if (!(reach() > below)) [low[axis], high[axis]] = [from, middle];
    }
    // At the edge of a plateau, only a part of the last box is on it.
    const corners = [low.slice(), high.slice()];
    return sign * this.at(corners[0]) > sign * this.at(corners[1]) ? corners[0] : corners[1];
  }
}

/** A profile along one axis, through its peak. */
class Section {
  constructor(
    private readonly probe: Probe,
    private readonly peak: Float64Array,
    private readonly axis: number,
    private readonly mesh: Float64Array,
    private readonly geometry: number,
  ) {}

  /**
   * The mesh's sum and the integral around the peak, and the size of the whole line's, all counted from the profile's
   * median. Undefined if the peak is gentle.
   */
  totals(range: number): { sum: number; integral: number; size: number } | undefined {
    const { mesh } = this;
    const [peak, last] = [this.peak[this.axis], mesh.length - 1];
    const cell = intervalOf(mesh, peak);
    const [first, end] = [Math.max(cell - WINDOW.cells, 0), Math.min(cell + 1 + WINDOW.cells, last)];
    this.probe.at(this.peak);
    if (this.spread(mesh[cell], mesh[cell + 1]) < GENTLE * range) return undefined;
    // At a pole, the scheme takes a limit that is not known here.
    if (!Number.isFinite(this.at(mesh[cell]) + this.at(mesh[cell + 1]))) return undefined;

    const width = (mesh[last] - mesh[0]) / WINDOW.samples;
    const places = Array.from({ length: WINDOW.samples }, (_, k) => mesh[0] + (k + 0.5) * width);
    const samples = Float64Array.from(places, (x) => this.at(x));
    const median = samples.toSorted()[WINDOW.samples / 2];
    let [sum, integral, size] = [0, 0, 0];
    for (const [k, x] of places.entries())
      if (x < mesh[first] || x > mesh[end])
        size += Math.abs(samples[k] - median) * this.volume(x - width / 2, x + width / 2);
    for (let i = first; i < end; i++) {
      const [from, to] = [mesh[i], mesh[i + 1]];
      const [middle, nudge, doubt] = [(from + to) / 2, NUDGE * (to - from), PIECE.doubt * range * (to - from)];
      sum += (this.at(from + nudge) - median) * this.volume(from, middle);
      sum += (this.at(to - nudge) - median) * this.volume(middle, to);
      const cut = i === cell ? peak : middle;
      const part = this.integral(from, cut, median, doubt) + this.integral(cut, to, median, doubt);
      integral += part;
      size += Math.abs(part);
    }
    return { sum, integral, size };
  }

  private integral(from: number, to: number, base: number, doubt: number, halvings = PIECE.halvings): number {
    const middle = (from + to) / 2;
    if (halvings > 0 && this.spread(from, to) * (to - from) > doubt)
      return (
        this.integral(from, middle, base, doubt, halvings - 1) + this.integral(middle, to, base, doubt, halvings - 1)
      );
    return ((this.at(from) + 4 * this.at(middle) + this.at(to)) / 6 - base) * this.volume(from, to);
  }

  private volume(from: number, to: number): number {
    const power = this.geometry + 1;
    return power === 1 ? to - from : (to ** power - from ** power) / power;
  }

  private at(x: number): number {
    return this.over(x, x)[0];
  }

  private spread(from: number, to: number): number {
    const bounds = this.over(from, to);
    return bounds[1] - bounds[0];
  }

  private over(from: number, to: number): Float64Array {
    const { probe, axis } = this;
    probe.low[axis] = from;
    probe.high[axis] = to;
    return probe.bounds();
  }
}
