import { DOMParser } from "linkedom";
import { CHARACTER } from "./axes.js";
import type { Figure } from "./figure.js";
import { escaped, FAINT, FONT, INK, label, SVG, tag } from "./markup.js";
import { columnsFor, drawPanel } from "./panel.js";

const MARGIN = 12;
const WIDEST = 1200;
/** Of a panel, by the number of columns. */
const SIZES = [
  { width: 780, height: 440 },
  { width: 500, height: 310 },
  { width: 400, height: 310 },
];

/** A still picture of a figure. */
export function svg({ title, note, panels }: Figure): string {
  const document = new DOMParser().parseFromString(tag("svg", { xmlns: SVG }), "image/svg+xml");
  const columns = columnsFor(panels, WIDEST);
  const size = SIZES[columns - 1];
  const top = note ? 54 : 36;
  const width = columns * size.width + 2 * MARGIN;
  const height = top + Math.ceil(panels.length / columns) * size.height + MARGIN;
  const drawn = panels.map((panel, k) => {
    const transform = `translate(${MARGIN + (k % columns) * size.width} ${top + Math.floor(k / columns) * size.height})`;
    return tag("g", { transform }, drawPanel(panel, { document, ...size }).markup);
  });
  const parts = [
    tag("title", {}, escaped(title)),
    tag("rect", { width, height, fill: "white" }),
    label(title, width / 10, { x: 2 * MARGIN, y: 28, "font-size": 17, "font-weight": 600, fill: INK }),
    label(note ?? "", width / CHARACTER, { x: 2 * MARGIN, y: 47, "font-size": 12, fill: FAINT }),
    ...drawn,
  ];
  const root = { xmlns: SVG, width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT };
  return `${tag("svg", root, `\n${parts.join("\n")}\n`)}\n`;
}
