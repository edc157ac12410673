import { dot, line, type Markish } from "@observablehq/plot";
import simplify from "simplify-js";
import { isDrawn } from "./axes.js";
import { pixelOf, valueOf, type Drawing } from "./drawing.js";
import type { Trace } from "./figure.js";

/** A line may stray this far from the data, in pixels, to save points. */
const TOLERANCE = 0.1;
/** Further off than this, in pixels, browsers lose a line. */
const FAR = 1e6;
/** Lines are simplified in pieces of this many points. */
const PIECE = 250;

export interface Pen {
  readonly colour: string;
  readonly width: number;
  readonly opacity: number;
}

interface Pixel {
  readonly x: number;
  readonly y: number;
}

const GAP: Pixel = { x: NaN, y: NaN };

export function marksOf(trace: Trace, frame: Omit<Drawing, "markup">, { colour, width, opacity }: Pen): Markish[] {
  const { box, x, y } = frame;
  const { style = "line", name } = trace;
  const runs = runsOf(trace, frame);
  const shared = {
    x: (pixel: Pixel) => valueOf(x, box.left, box.right, pixel.x),
    y: (pixel: Pixel) => valueOf(y, box.bottom, box.top, pixel.y),
    opacity,
    clip: true,
  };
  const path = style === "points" ? [] : runs.flatMap((run) => [...simplified(run), GAP]);
  // A line of one point would not show.
  const dots = (style === "line" ? runs.filter((run) => run.length === 1) : runs).flat();
  return [
    path.length > 0 ? line(path, { ...shared, stroke: colour, strokeWidth: width }) : null,
    dots.length > 0 ? dot(dots, { ...shared, fill: colour, r: name ? 3 : width + 0.4 }) : null,
  ];
}

/** Piece by piece, since on a zigzag the time is quadratic in the length, and the recursion as deep. */
function simplified(run: readonly Pixel[]): Pixel[] {
  const pieces = Array.from({ length: Math.ceil(run.length / PIECE) }, (_, k) => run.slice(k * PIECE, (k + 1) * PIECE));
  return pieces.flatMap((piece) => simplify(piece, TOLERANCE));
}

/** The trace in pixels, cut at its gaps. */
function runsOf(trace: Trace, { box, x, y }: Omit<Drawing, "markup">): Pixel[][] {
  const runs: Pixel[][] = [[]];
  const near = (pixel: number): number => Math.min(Math.max(pixel, -FAR), FAR);
  for (let k = 0; k < trace.x.length; k++) {
    const run = runs[runs.length - 1];
    if (isDrawn(trace.x[k], x.scale) && isDrawn(trace.y[k], y.scale)) {
      const across = pixelOf(x, box.left, box.right, trace.x[k]);
      run.push({ x: near(across), y: near(pixelOf(y, box.bottom, box.top, trace.y[k])) });
    } else if (run.length > 0) runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}
