import { encode } from "fast-png";
import type { Ramp } from "./colours.js";
import { base64 } from "./packing.js";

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
