import { scale } from "@observablehq/plot";
import type { Extent } from "./axes.js";
import type { Trace } from "./figure.js";

/** Okabe and Ito's colours, which stay distinct to the colour-blind, without the yellow; then some of Tol's. */
const DISTINCT = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#332288",
  "#882255",
  "#999933",
  "#555555",
];
const UNNAMED = "#57606a";

/** A map's colours, as red, green and blue, from the low end of the domain to the high one. */
export interface Ramp {
  readonly domain: Extent;
  readonly colours: readonly number[][];
}

/** One more entry of a PNG's palette is left for what is not a number. */
const LEVELS = 255;

const ramp = (scheme: "viridis" | "burd"): ((share: number) => string) =>
  scale({ color: { type: "linear", scheme, domain: [0, 1] } }).apply;
const [viridis, blueToRed] = [ramp("viridis"), ramp("burd")];

export function colourer(traces: readonly Trace[]): (trace: Trace) => string {
  const names = [...new Set(traces.flatMap(({ name, shade }) => (shade === undefined ? (name ?? []) : [])))];
  return ({ name, shade }) => {
    // The ramp's last yellows are too pale for a line.
    if (shade !== undefined) return viridis(0.88 * shade);
    return name === undefined ? UNNAMED : DISTINCT[names.indexOf(name) % DISTINCT.length];
  };
}

/** Values that go well to both sides of zero get white there. */
export function rampFor([low, high]: Extent): Ramp {
  const size = Math.max(-low, high);
  const isSigned = Math.min(-low, high) > 0.2 * size;
  const colours = Array.from({ length: LEVELS }, (_, k) =>
    channels((isSigned ? blueToRed : viridis)(k / (LEVELS - 1))),
  );
  return { domain: isSigned ? [-size, size] : [low, high], colours };
}

/** From `#rrggbb` or `rgb(r, g, b)`. */
function channels(colour: string): number[] {
  const isHex = colour.startsWith("#");
  return (colour.match(isHex ? /\w\w/g : /\d+/g) ?? []).map((digits) => parseInt(digits, isHex ? 16 : 10));
}
