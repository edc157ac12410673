import { encode } from "fast-png";
import type { Ramp } from "./colours.js";
import type { Numbers } from "./figure.js";
import { base64 } from "./packing.js";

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

/** A PNG, as a `data:` URL. Plot's own raster needs a canvas, which in Node is native code. */
export function picture(
  width: number,
  height: number,
  { domain: [low, high], colours }: Ramp,
  valueAt: (across: number, down: number) => number,
): string {
  const data = new Uint8Array(width * height);
  const top = colours.length - 1;
  for (let down = 0, k = 0; down < height; down++) {
    for (let across = 0; across < width; across++) {
      const level = (top * (valueAt(across, down) - low)) / (high - low);
      data[k++] = Number.isFinite(level) ? Math.round(Math.min(Math.max(level, 0), top)) : top + 1;
    }
  }
  const palette = [...colours, [200, 200, 200]];
  return `data:image/png;base64,${base64(encode({ width, height, data, channels: 1, palette }, { zlib: { level: 3 } }))}`;
}
