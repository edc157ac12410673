import { domainOf, extentOf, ruler } from "./axes.js";
import { rampFor } from "./colours.js";
import { ASIDE, boxFor, framed, plotted, valueOf, type Box, type Drawing, type Ruling, type View } from "./drawing.js";
import type { Axis, MapPanel, Numbers, Scale } from "./figure.js";
import { tag } from "./markup.js";
import { placeOn, valueOnGrid } from "./grid.js";
import { picture } from "./raster.js";

const BAR = { gap: 12, width: 12 };
/** A longer and thinner region is stretched to fill the panel. */
const MOST_PROPORTION = 5;

export function frameOf({ frames }: MapPanel, { frame = Infinity }: Partial<View>): Numbers {
  return frames[Math.min(frame, frames.length - 1)];
}

export function drawMap(panel: MapPanel, view: View): Drawing {
  const x = rulingOf(panel.x, panel.columns, view.scales?.x);
  const y = rulingOf(panel.y, panel.rows, view.scales?.y);
  const values = frameOf(panel, view);
  const ramp = rampFor(
    domainOf(view.isFitted ? extentOf([values]) : (panel.range ?? extentOf(panel.frames)), "linear"),
  );
  const { widest } = ruler(ramp.domain, "linear", view.height, "up");
  const full = boxFor(view, y, Math.max(ASIDE, BAR.gap + BAR.width + widest + 12));
  const ruled = { x: { ...x, domain: view.zoom ?? x.domain }, y };
  const box = panel.isToScale ? toScale(full, ruled.x, y) : full;

  const [across, up] = [Math.round(box.right - box.left), Math.round(box.bottom - box.top)];
  const columns = Array.from({ length: across }, (_, k) =>
    placeOn(panel.columns, valueOf(ruled.x, 0, across, k + 0.5)),
  );
  const rows = Array.from({ length: up }, (_, k) => placeOn(panel.rows, valueOf(y, up, 0, k + 0.5)));
  const map = picture(across, up, ramp, (i, j) => valueOnGrid(values, panel.columns.length, columns[i], rows[j]));

  const bar = { ...box, left: box.right + BAR.gap, right: box.right + BAR.gap + BAR.width };
  const [low, high] = ramp.domain;
  const shades = picture(1, up, ramp, (_, j) => high - ((high - low) * (j + 0.5)) / up);
  const scale = plotted(view, bar, { y: { ...ruler(ramp.domain, "linear", up, "up").options, axis: "right" } });
  return framed(
    panel,
    view,
    { box, ...ruled },
    { marks: [], under: image(map, box), over: image(shades, bar) + scale },
  );
}

function rulingOf(axis: Axis, lines: Numbers, scale: Scale = axis.scale ?? "linear"): Ruling {
  return { scale, domain: domainOf(extentOf([lines], scale), scale, axis.floor) };
}

function toScale(box: Box, x: Ruling, y: Ruling): Box {
  const proportion = (x.domain[1] - x.domain[0]) / (y.domain[1] - y.domain[0]);
  if (Math.max(proportion, 1 / proportion) > MOST_PROPORTION) return box;
  const across = Math.min(box.right - box.left, proportion * (box.bottom - box.top));
  return { ...box, right: box.left + Math.round(across), bottom: box.top + Math.round(across / proportion) };
}

function image(href: string, { left, right, top, bottom }: Box): string {
  return tag("image", {
    href,
    x: left,
    y: top,
    width: right - left,
    height: bottom - top,
    preserveAspectRatio: "none",
  });
}
