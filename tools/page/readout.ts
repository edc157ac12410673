import { numberText } from "../plots/axes.js";
import { pixelOf, valueOf, type Drawing, type View } from "../plots/drawing.js";
import { isMap, type LinePanel, type MapPanel, type Panel } from "../plots/figure.js";
import { tracesIn } from "../plots/lines.js";
import { frameOf } from "../plots/maps.js";
import { placeOn, valueOnGrid } from "../plots/grid.js";

/** A point of the data, in pixels, and what to say of it. */
interface Readout {
  readonly left: number;
  readonly top: number;
  readonly text: string;
}

/** No value is shown for a trace that is further than this from the pointer, in pixels. */
const REACH = 40;

export function readoutAt(panel: Panel, view: View, drawing: Drawing, left: number, top: number): Readout | undefined {
  return isMap(panel) ? onMap(panel, view, drawing, left, top) : nearest(panel, view, drawing, left, top);
}

function onMap(panel: MapPanel, view: View, { box, x, y }: Drawing, left: number, top: number): Readout {
  const [across, up] = [valueOf(x, box.left, box.right, left), valueOf(y, box.bottom, box.top, top)];
  const { columns, rows } = panel;
  const value = valueOnGrid(frameOf(panel, view), columns.length, placeOn(columns, across), placeOn(rows, up));
  const place = `${panel.x.label} = ${numberText(across, 4)}, ${panel.y.label} = ${numberText(up, 4)}`;
  return { left, top, text: `${numberText(value, 4)}\n${place}` };
}

function nearest(panel: LinePanel, view: View, { box, x, y }: Drawing, left: number, top: number): Readout | undefined {
  let [best, least]: [Readout | undefined, number] = [undefined, REACH];
  for (const trace of tracesIn(panel, view)) {
    for (let k = 0; k < trace.x.length; k++) {
      const across = pixelOf(x, box.left, box.right, trace.x[k]);
      if (!(Math.abs(across - left) <= least)) continue;
      const down = pixelOf(y, box.bottom, box.top, trace.y[k]);
      const distance = Math.hypot(across - left, down - top);
      if (!(distance <= least)) continue;
      const value = `${trace.name ?? panel.y.label}: ${numberText(trace.y[k], 6)}`;
      best = { left: across, top: down, text: `${value}\n${panel.x.label} = ${numberText(trace.x[k], 6)}` };
      least = distance;
    }
  }
  return best;
}
