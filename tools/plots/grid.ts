import type { Numbers } from "./figure.js";

/** Where a position lies on a grid's lines, as an index with a fraction. The lines may rise or fall. */
export function placeOn(lines: Numbers, position: number): number {
  const direction = lines[lines.length - 1] < lines[0] ? -1 : 1;
  let [low, high] = [0, lines.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (direction * (lines[middle] - position) <= 0) low = middle;
    else high = middle;
  }
  return low + Math.min(Math.max((position - lines[low]) / (lines[high] - lines[low]) || 0, 0), 1);
}

/** The value at such a place, along the chord. */
export function valueOn(values: Numbers, place: number, start = 0): number {
  const below = Math.floor(place);
  const value = values[start + below];
  return place === below ? value : value + (place - below) * (values[start + below + 1] - value);
}

/** The same on a grid whose rows have `width` values. */
export function valueOnGrid(values: Numbers, width: number, column: number, row: number): number {
  const below = Math.floor(row);
  const value = valueOn(values, column, below * width);
  return row === below ? value : value + (row - below) * (valueOn(values, column, (below + 1) * width) - value);
}
