import { ruleX } from "@observablehq/plot";
import { CHARACTER, domainOf, extentOf, scaleOf, type Extent } from "./axes.js";
import { colourer } from "./colours.js";
import { ASIDE, boxFor, framed, type Box, type Drawing, type Ruling, type View } from "./drawing.js";
import type { LinePanel, Scale, Trace } from "./figure.js";
import { marksOf, type Pen } from "./marks.js";
import { FAINT, INK, label, tag } from "./markup.js";

const LEGEND = { line: 17, swatch: 34, characters: 26 };
/** The room beyond the data, as a share of their extent. */
const PADDING = 0.04;

function movingTraces({ frames }: LinePanel): Trace[] {
  return frames?.y.map((y, k) => ({ x: frames.x[k] ?? frames.x[0], y, style: frames.style })) ?? [];
}

/** The traces that are to be seen, with that of the slider last. */
export function tracesIn(panel: LinePanel, { hidden, frame }: Partial<View>): Trace[] {
  const shown = panel.traces.filter(({ name }) => name === undefined || !hidden?.has(name));
  return frame === undefined ? shown : [...shown, ...movingTraces(panel).slice(frame, frame + 1)];
}

export function drawLines(panel: LinePanel, view: View): Drawing {
  const traces = tracesIn(panel, view);
  const moving = view.frame !== undefined && panel.frames ? traces.at(-1) : undefined;
  // The axes hold still while the slider moves.
  const all = moving && !view.isFitted ? [...traces, ...movingTraces(panel)] : moving ? [moving] : traces;
  const { x, y } = rulingsFor(panel, all, view);
  const colourOf = colourer(panel.traces);
  const entries = [...new Map(panel.traces.map((trace) => [trace.name, trace])).values()].filter(({ name }) => name);
  const longest = entries.reduce((most, { name = "" }) => Math.max(most, name.length), 0);
  const characters = Math.floor(Math.min(longest, LEGEND.characters, view.width / 4 / CHARACTER));
  const box = boxFor(view, y, Math.max(ASIDE, LEGEND.swatch + CHARACTER * characters + 4));

  const penFor = (trace: Trace): Pen =>
    trace === moving
      ? { colour: INK, width: 1.8, opacity: 1 }
      : { colour: colourOf(trace), width: trace.name ? 1.6 : 0.8, opacity: moving ? 0.55 : 1 };
  const marks = traces.flatMap((trace) => marksOf(trace, { box, x, y }, penFor(trace)));
  if (panel.isOverTime && view.time !== undefined && view.time > x.domain[0] && view.time < x.domain[1])
    marks.push(ruleX([view.time], { stroke: FAINT, strokeDasharray: "3 3" }));
  const over = legend(entries, panel, view, box, characters, colourOf);
  return framed(panel, view, { box, x, y }, { marks, over });
}

function rulingsFor(panel: LinePanel, traces: readonly Trace[], { scales, zoom }: View): { x: Ruling; y: Ruling } {
  const xs = traces.map(({ x }) => x);
  const xScale = scales?.x ?? scaleOf(panel.x, xs);
  const whole = domainOf(extentOf(xs, xScale), xScale, panel.x.floor);
  const hasPoints = traces.some(({ style = "line", name }) => style !== "line" && name);
  const xDomain = zoom ?? (hasPoints ? padded(whole, xScale) : whole);
  const yScale =
    scales?.y ??
    scaleOf(
      panel.y,
      traces.map(({ y }) => y),
    );
  const ys = traces.map((trace) => (zoom ? valuesWithin(trace, zoom) : trace.y));
  const yDomain = padded(domainOf(extentOf(ys, yScale), yScale, panel.y.floor), yScale);
  return { x: { scale: xScale, domain: xDomain }, y: { scale: yScale, domain: yDomain } };
}

/** With the neighbours just outside, to which the line runs. */
function valuesWithin({ x, y }: Trace, [low, high]: Extent): number[] {
  const crosses = (a: number, b: number): boolean => Math.min(a, b) <= high && Math.max(a, b) >= low;
  return Array.from(y).filter((_, k) => crosses(x[k], x[k - 1] ?? x[k]) || crosses(x[k], x[k + 1] ?? x[k]));
}

function padded([low, high]: Extent, scale: Scale): Extent {
  if (scale === "linear") return [low - PADDING * (high - low), high + PADDING * (high - low)];
  const factor = (high / low) ** PADDING;
  return [low / factor, high * factor];
}

function legend(
  entries: readonly Trace[],
  { traces }: LinePanel,
  { hidden }: View,
  box: Box,
  characters: number,
  colourOf: (trace: Trace) => string,
): string {
  const room = Math.floor((box.bottom - box.top + 30) / LEGEND.line);
  const listed = entries.length > room ? entries.slice(0, room - 1) : entries;
  const at = (k: number): string => `translate(${box.right} ${box.top + 8 + LEGEND.line * k})`;
  const rows = listed.map((trace, k) => {
    const { name = "" } = trace;
    const styles = traces.filter((other) => other.name === name).map(({ style = "line" }) => style);
    const colour = colourOf(trace);
    return tag(
      "g",
      { transform: at(k), "data-trace": name, opacity: hidden?.has(name) ? 0.3 : 1 },
      tag("rect", { x: 8, y: -8, width: LEGEND.swatch + CHARACTER * characters - 8, height: LEGEND.line, opacity: 0 }),
      styles.every((style) => style === "points")
        ? ""
        : tag("path", { d: "M12 0H28", stroke: colour, "stroke-width": 2.5 }),
      styles.every((style) => style === "line") ? "" : tag("circle", { cx: 20, r: 3.2, fill: colour }),
      label(name, characters, { x: LEGEND.swatch, y: 4 }),
    );
  });
  const rest = entries.length - listed.length;
  if (rest > 0) rows.push(label(`${rest} more`, 12, { transform: at(listed.length), x: 12, y: 4, fill: FAINT }));
  return rows.join("");
}
