import type { Numbers } from "./figure.js";

/** `count` evenly spread places among `length`, with both ends; or all, if there are no more. */
export function spread(length: number, count: number): number[] {
  const kept = Math.min(count, length);
  return Array.from({ length: kept }, (_, k) => (k === 0 ? 0 : Math.round((k * (length - 1)) / (kept - 1))));
}

/**
 * The indices of the ends, and of the least and greatest value in each bucket. So no peak or gap is lost, however
 * narrow.
 */
export function envelope(values: Numbers, bucketOf: (place: number) => number): number[] {
  const kept = new Set([0]);
  for (let from = 0, to = 0; from < values.length; from = to) {
    let [least, greatest, gap] = [from, from, from];
    for (const bucket = bucketOf(from); to === from || (to < values.length && bucketOf(to) === bucket); to++) {
      if (!Number.isFinite(values[to])) gap = to;
      else {
        if (!(values[least] <= values[to])) least = to;
        if (!(values[greatest] >= values[to])) greatest = to;
      }
    }
    const places = Number.isFinite(values[gap]) ? [least, greatest] : [least, greatest, gap];
    for (const place of places.sort((a, b) => a - b)) kept.add(place);
  }
  return values.length === 0 ? [] : [...kept.add(values.length - 1)];
}

export function picked(values: Numbers, places: readonly number[]): Float64Array {
  const kept = new Float64Array(places.length);
  for (let k = 0; k < places.length; k++) kept[k] = values[places[k]];
  return kept;
}
