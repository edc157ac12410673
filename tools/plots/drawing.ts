import { plot, type Markish, type PlotOptions } from "@observablehq/plot";
import { CHARACTER, ruler, type Extent } from "./axes.js";
import type { Panel, Scale } from "./figure.js";
import { FAINT, FONT, INK, label, SVG, tag } from "./markup.js";

/** How a panel is to be drawn. All but the first three are what a reader of the page has chosen. */
export interface View {
  /** A browser's, or a stand-in for it. */
  readonly document: PlotOptions["document"];
  readonly width: number;
  readonly height: number;
  /** The slider's stop and time. */
  readonly frame?: number;
  readonly time?: number;
  readonly scales?: { readonly x?: Scale; readonly y?: Scale };
  readonly zoom?: Extent;
  /** The scale fits the present frame, not all of them. */
  readonly isFitted?: boolean;
  /** The names of traces to leave out. */
  readonly hidden?: ReadonlySet<string>;
}

/** An axis as it was drawn. */
export interface Ruling {
  readonly scale: Scale;
  readonly domain: Extent;
}

/** The edges of the area within the axes, in pixels. */
export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

export interface Drawing {
  /** An `svg` element. */
  readonly markup: string;
  readonly box: Box;
  readonly x: Ruling;
  readonly y: Ruling;
}

/** The least room on the right, for a legend or a bar of colours. Panels that need no more line up. */
export const ASIDE = 100;
const MARGIN = { top: 30, bottom: 42, label: 22, ticks: 10, least: 58 };

/** Leaves room for the labels, and `aside` pixels on the right. */
export function boxFor({ width, height }: View, y: Ruling, aside: number): Box {
  const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
  const { widest } = ruler(y.domain, y.scale, bottom - top, "up");
  const left = Math.max(MARGIN.least, Math.ceil(MARGIN.label + widest + MARGIN.ticks));
  return { left, right: Math.max(width - aside, left + 40), top, bottom };
}

export function pixelOf({ scale, domain: [low, high] }: Ruling, from: number, to: number, value: number): number {
  const share = scale === "log" ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  return from + share * (to - from);
}

export function valueOf({ scale, domain: [low, high] }: Ruling, from: number, to: number, pixel: number): number {
  const share = (pixel - from) / (to - from);
  return scale === "log" ? low * (high / low) ** share : low + share * (high - low);
}

/** What Plot draws in a box. It is given no text of the user's: `label` writes that. */
export function plotted({ document, width, height }: View, box: Box, options: PlotOptions): string {
  const margins = {
    marginLeft: box.left,
    marginRight: width - box.right,
    marginTop: box.top,
    marginBottom: height - box.bottom,
  };
  const svg = plot({ document, width, height, ...margins, ...options });
  svg.querySelector("style")?.remove();
  return tag("g", { "text-anchor": "middle" }, svg.innerHTML);
}

/** Puts axes, their labels and the title about a panel's marks. Other markup goes under and over them. */
export function framed(
  panel: Panel,
  view: View,
  { box, x, y }: Omit<Drawing, "markup">,
  { marks, under = "", over }: { marks: Markish[]; under?: string; over: string },
): Drawing {
  const { width, height } = view;
  const [across, up] = [box.right - box.left, box.bottom - box.top];
  const grid = under === "";
  const axes = {
    x: { ...ruler(x.domain, x.scale, across, "across").options, grid },
    y: { ...ruler(y.domain, y.scale, up, "up").options, grid },
  };
  const centred = { "text-anchor": "middle", fill: FAINT };
  const side = box.left - MARGIN.ticks - ruler(y.domain, y.scale, up, "up").widest - 10;
  const words = [
    label(panel.title ?? "", (width - box.left) / 7.5, { x: box.left, y: box.top - 11, "font-weight": 600 }),
    label(panel.x.label, width / CHARACTER, { ...centred, x: box.left + across / 2, y: box.bottom + 35 }),
    label(panel.y.label, up / CHARACTER, {
      ...centred,
      transform: `translate(${side} ${box.top + up / 2}) rotate(-90)`,
    }),
  ];
  const border = tag("rect", { x: box.left, y: box.top, width: across, height: up, fill: "none", stroke: "#afb8c1" });
  const style = { fill: "currentColor", color: INK, "font-family": FONT, "font-size": 12 };
  const root = { xmlns: SVG, width, height, viewBox: `0 0 ${width} ${height}`, ...style };
  const markup = tag("svg", root, under, border, plotted(view, box, { ...axes, marks }), ...words, over);
  return { markup, box, x, y };
}
