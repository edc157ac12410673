import type { Drawing, View } from "./drawing.js";
import { isMap, type Panel } from "./figure.js";
import { drawLines } from "./lines.js";
import { drawMap } from "./maps.js";

const NARROWEST = { sheet: 320, other: 440 };

export function drawPanel(panel: Panel, view: View): Drawing {
  return isMap(panel) ? drawMap(panel, view) : drawLines(panel, view);
}

/** How many panels stand side by side in so many pixels. */
export function columnsFor(panels: readonly Panel[], width: number): number {
  const maps = panels.filter(isMap);
  // Maps to scale are compact, and slices come in threes. Any other map belongs beside its profiles.
  const hasSheets = maps.some(({ isToScale }) => isToScale);
  const most = hasSheets || (maps.length === 0 && panels.length !== 4) ? 3 : 2;
  return Math.max(
    1,
    Math.min(most, panels.length, Math.floor(width / (hasSheets ? NARROWEST.sheet : NARROWEST.other))),
  );
}
