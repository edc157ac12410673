import type { Drawing, View } from "./drawing.js";
import { isMap, type Panel } from "./figure.js";
import { drawLines } from "./lines.js";
import { drawMap } from "./maps.js";

export function drawPanel(panel: Panel, view: View): Drawing {
  return isMap(panel) ? drawMap(panel, view) : drawLines(panel, view);
}

/** How many panels stand side by side, if up to `most` fit. Rows are kept full where that is possible. */
export function columnsFor(panels: readonly Panel[], most: number): number {
  const columns = Math.max(1, Math.min(most, panels.length));
  return columns === 3 && panels.length === 4 ? 2 : columns;
}
