import { groupsOf, largestIn } from "./groups.js";
import type { Instance } from "./instance.js";

/** From this share of its scale up, an unknown is of ordinary size: the default `atol` leaves it five digits. */
export const ORDINARY = 1e-4;
/** No size is taken to be smaller, so that the squares of errors over tolerances stay finite. */
export const LEAST_SIZE = 1e-100;
/** An element of an array is taken to be at least this share of the largest: the far end of a chain is not worth its steps. */
const LEAST_IN_ARRAY = 1e-15;

/** The size of a group that has a `scale` or an `atol` from the user. */
const GIVEN = 0;

/** The sizes that a solve finds for itself, by group, as factors of at most 1 on the scales that the model gives. */
export class Sizes {
  /** Empty until a model is first bound, unless they are known from an earlier solve. */
  readonly factors: number[];

  constructor(known: readonly number[] = []) {
    this.factors = [...known];
  }

  isFree(group: number): boolean {
    return this.factors[group] !== GIVEN;
  }

  /** Multiplies the model's own `scale` by them. The first sizes are those of the start values `y`. */
  apply(instance: Instance, y: Float64Array, scale: Float64Array, atolOf: (name: string) => number | undefined): void {
    const { factors } = this;
    const groups = groupsOf(instance.unknowns);
    if (factors.length === 0) {
      const { ownSize } = instance;
      // A tangent's scale is the compiler's guess, whatever its unknown's is.
      for (const { run, start, end } of groups) {
        let isFree = atolOf(run.item.name) === undefined;
        for (let i = start; isFree && i < Math.min(end, ownSize); i++) isFree = scale[i] === 1;
        factors.push(isFree ? 1 : GIVEN);
      }
      const starts = groups.map((group) => (group.run.item.given ? largestIn(group, y, scale) : 0));
      for (const [k, size] of this.smallAmong(instance, starts)) factors[k] = size;
    }
    for (const [k, { start, end }] of groups.entries())
      if (factors[k] < 1 && this.isFree(k)) for (let i = start; i < end; i++) scale[i] *= factors[k];
  }

  /** The groups whose `peaks` are far below their sizes, each with the size that suits it. One that is 0 needs none. */
  smallAmong({ unknowns }: Instance, peaks: ArrayLike<number>): [group: number, size: number][] {
    const groups = groupsOf(unknowns);
    const small: [number, number][] = [];
    for (let first = 0, next = 0; first < groups.length; first = next) {
      let largest = 0;
      for (; groups[next]?.run === groups[first].run; next++) largest = Math.max(largest, peaks[next]);
      for (let k = first; k < next; k++) {
        const size = Math.max(peaks[k], LEAST_IN_ARRAY * Math.min(largest, 1), LEAST_SIZE);
        if (peaks[k] > 0 && size < ORDINARY * this.factors[k]) small.push([k, size]);
      }
    }
    return small;
  }
}
