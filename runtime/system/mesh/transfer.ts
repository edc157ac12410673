import { lasting } from "../../core/vectors.js";
import { sag } from "./fields.js";

/** The points of a cubic. */
const STENCIL = 4;
/** A disturbance reaches the next point, by diffusion, with about this share of its size. */
const SPREAD = 0.3;
/** Each round of restoring a total moves a value by a bounded amount, and what these few leave is given up. */
const CONSERVING_ROUNDS = 4;

/** Carries values from one mesh to another, by the cubic through the four nearest points that no break lies between. */
export class Transfer {
  /** For each new point: the old interval that it lies in, the first point of its stencil, and the weights. */
  private readonly intervals: Int32Array;
  private readonly firsts: Int32Array;
  private readonly weights: Float64Array;

  constructor(readonly count: number) {
    this.intervals = new Int32Array(count);
    this.firsts = new Int32Array(count);
    this.weights = lasting(STENCIL * count);
  }

  prepare(old: Float64Array, next: Float64Array, breaks: Float64Array): void {
    const { intervals, firsts, weights } = this;
    const last = old.length - 1;
    weights.fill(0);
    for (let k = 0, i = 0, low = 0, high = 0; k < next.length; k++) {
      while (i < last - 1 && old[i + 1] <= next[k]) i++;
      while (high <= i) for (low = high++; high < last && !breaks.includes(old[high]);) high++;
      const first = Math.max(Math.min(i - 1, high - STENCIL + 1), low);
      const size = Math.min(STENCIL, high - first + 1);
      intervals[k] = i;
      firsts[k] = first;
      for (let a = 0; a < size; a++) weights[STENCIL * k + a] = lagrangeWeight(old, first, size, first + a, next[k]);
    }
  }

  /** Linear in the values, so that it suits every term of an integrator's history alike. */
  interpolate(values: Float64Array, out: Float64Array): void {
    const { firsts, weights } = this;
    for (let k = 0; k < this.count; k++) {
      let sum = 0;
      for (let a = 0; a < STENCIL && firsts[k] + a < values.length; a++)
        sum += weights[STENCIL * k + a] * values[firsts[k] + a];
      out[k] = sum;
    }
  }

  /** Removes any overshoot of `interpolate`, except at a smooth extremum. */
  limit(old: Float64Array, values: Float64Array, out: Float64Array): void {
    const last = old.length - 1;
    for (let k = 0; k < this.count; k++) {
      const i = this.intervals[k];
      const isExtremum = i > 0 && i < last - 1 && (values[i] - values[i - 1]) * (values[i + 2] - values[i + 1]) < 0;
      if (isExtremum && sag(old, values, i) * sag(old, values, i + 1) > 0 && out[k] * values[i] > 0) continue;
      out[k] = Math.min(Math.max(out[k], Math.min(values[i], values[i + 1])), Math.max(values[i], values[i + 1]));
    }
  }
}

/** The weight of the value at `node` in the polynomial through `count` points from `first` on, at a position. */
export function lagrangeWeight(mesh: Float64Array, first: number, count: number, node: number, at: number): number {
  let top = 1;
  let bottom = 1;
  for (let other = first; other < first + count; other++) {
    if (other === node) continue;
    top *= at - mesh[other];
    bottom *= mesh[node] - mesh[other];
  }
  return top / bottom;
}

/**
 * Gives a field the total that it had on the old mesh. The two quadratures differ where the field is curved, so the
 * difference goes there first, and then to where it is steep. No point moves by more than half the way to a neighbour's
 * value, so a flat stretch stays flat and no sign changes.
 */
export function conserve(
  mesh: Float64Array,
  volumes: Float64Array,
  total: number,
  values: Float64Array,
  room: Float64Array,
): void {
  const last = mesh.length - 1;
  for (let round = 0; round < CONSERVING_ROUNDS; round++) {
    let [missing, capacity] = [total, 0];
    for (let i = 0; i <= last; i++) {
      const gap =
        i > 0 && i < last ? Math.min(Math.abs(values[i] - values[i - 1]), Math.abs(values[i + 1] - values[i])) / 2 : 0;
      room[i] = round === 0 && gap > 0 ? Math.min(gap, Math.abs(sag(mesh, values, i))) : gap;
      missing -= volumes[i] * values[i];
      capacity += volumes[i] * room[i];
    }
    const share = capacity > 0 ? Math.min(Math.max(missing / capacity, -1), 1) : 0;
    for (let i = 1; i < last; i++) values[i] += share * room[i];
    if (Math.abs(missing) <= capacity) return;
  }
}

/** How far a move may have disturbed each value: by its sag, or by what diffusion brings from that of a point nearby. */
export function disturbance(mesh: Float64Array, values: Float64Array, out: Float64Array): void {
  const last = mesh.length - 1;
  out[0] = 0;
  for (let i = 1; i <= last; i++) out[i] = Math.max(i < last ? Math.abs(sag(mesh, values, i)) : 0, SPREAD * out[i - 1]);
  for (let i = last; i > 0; i--) out[i - 1] = Math.max(out[i - 1], SPREAD * out[i]);
}
