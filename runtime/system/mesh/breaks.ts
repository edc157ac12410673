import { lastUpTo } from "../../../common/search.js";

/** The last index whose point is at most `position`, but never the last of all. */
export function intervalOf(points: Float64Array, position: number): number {
  return lastUpTo(position, points.length - 1, (k) => points[k]);
}

/**
 * Moves a point onto each break, and shifts the others in step so that the spacing stays smooth. Between two breaks
 * there will be at least `fewest` intervals.
 */
export function includeBreaks(points: Float64Array, breaks: Float64Array, fewest: number): void {
  if (breaks.length === 0) return;
  const old = points.slice();
  const last = points.length - 1;
  let [fromIndex, fromPlace] = [0, 0];
  for (let k = 0; k <= breaks.length; k++) {
    const position = k < breaks.length ? breaks[k] : old[last];
    const interval = intervalOf(old, position);
    const place = interval + (position - old[interval]) / (old[interval + 1] - old[interval]);
    const index = Math.min(Math.max(Math.round(place), fromIndex + fewest), last - fewest * (breaks.length - k));
    for (let i = fromIndex + 1; i < index; i++) {
      const at = fromPlace + ((place - fromPlace) * (i - fromIndex)) / (index - fromIndex);
      const below = Math.min(Math.floor(at), last - 1);
      points[i] = old[below] + (at - below) * (old[below + 1] - old[below]);
    }
    points[index] = position;
    [fromIndex, fromPlace] = [index, place];
  }
}
