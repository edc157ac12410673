import type { ScaleOptions } from "@observablehq/plot";
import type { Axis, Numbers, Scale } from "./figure.js";

export type Extent = readonly [low: number, high: number];

/** Values are crowded on a linear axis if they lie within this share of the largest. */
const CROWDED = 0.02;
const MOST_DECADES = 30;
/** Beyond this, the length of an axis could overflow. */
const LARGEST = 1e300;

export function isDrawn(value: number, scale: Scale = "linear"): boolean {
  return Math.abs(value) <= LARGEST && (scale === "linear" || value >= 1 / LARGEST);
}

/** Of the values that the scale can show. With none, the low end is above the high one. */
export function extentOf(lists: readonly Numbers[], scale: Scale = "linear"): Extent {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (!isDrawn(value, scale)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/** The axis's own scale; or log, if no value is negative and a linear axis would crowd most of them near zero. */
export function scaleOf({ scale, floor = 0 }: Axis, lists: readonly Numbers[]): Scale {
  if (scale) return scale;
  const [low, high] = extentOf(lists);
  if (low < -floor || !(high > floor)) return "linear";
  let [crowded, aboveNoise, count] = [0, 0, 0];
  for (const list of lists) {
    count += list.length;
    for (const value of list) {
      if (value < CROWDED * high) crowded++;
      if (value < CROWDED * high && value > floor) aboveNoise++;
    }
  }
  return 3 * crowded >= 2 * count && 3 * aboveNoise >= count ? "log" : "linear";
}

/** An extent of positive length, even if the values are all equal or there are none. */
export function domainOf([low, high]: Extent, scale: Scale, floor = 0): Extent {
  if (low > high) return scale === "log" ? [1, 10] : [0, 1];
  if (scale === "log") {
    const foot = Math.max(low, high > 10 * floor ? floor : 0, high / 10 ** MOST_DECADES);
    return high > 1.001 * foot ? [foot, high] : [foot / 2, 2 * high];
  }
  const size = Math.max(-low, high);
  if (size < 1 / LARGEST) return [-1, 1];
  return high - low > 1e-12 * size ? [low, high] : [low - size / 10, high + size / 10];
}

/** As a model writes numbers. */
export function numberText(value: number, digits = 14): string {
  const short = Number(value.toPrecision(digits));
  const size = Math.abs(short);
  const [plain, power] = [String(short), short.toExponential()].map(typeset);
  return (size >= 1e5 || size < 1e-3) && power.length < plain.length ? power : plain;
}

function typeset(number: string): string {
  return number.replace("e+", "e").replace(/^-/, "\u2212");
}

/** About `count` round values in the domain. */
export function ticksOf([low, high]: Extent, scale: Scale, count: number): number[] {
  const decades = Math.log10(high) - Math.log10(low);
  if (scale === "linear" || decades < 1) {
    const rough = (high - low) / count;
    const power = Math.floor(Math.log10(rough));
    const unit = [1, 2, 5].find((factor) => 1.42 * factor * 10 ** power >= rough) ?? 10;
    return multiples(low / 10 ** power, high / 10 ** power, unit).map((k) => Number(`${k}e${power}`));
  }
  const powers = multiples(Math.floor(Math.log10(low)), Math.log10(high), Math.ceil(decades / (count + 1)));
  const factors = 3 * decades <= count + 1 ? [1, 2, 5] : [1];
  return powers
    .flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
    .filter((tick) => tick >= 0.999 * low && tick <= 1.001 * high);
}

function multiples(low: number, high: number, unit: number): number[] {
  const first = Math.ceil(low / unit - 1e-9);
  return Array.from({ length: Math.floor(high / unit + 1e-9) - first + 1 }, (_, k) => (first + k) * unit + 0);
}

/** The width of a character of the labels, in pixels, near enough. */
export const CHARACTER = 6.7;

/** An axis for Plot, with ticks that leave room for their labels, and the width of the widest. */
export function ruler(
  domain: Extent,
  scale: Scale,
  pixels: number,
  direction: "across" | "up",
): { options: ScaleOptions; widest: number } {
  const widthOf = (ticks: number[]): number => CHARACTER * Math.max(1, ...labelsOf(ticks).map(({ length }) => length));
  const room = direction === "up" ? 45 : Math.max(60, 1.6 * widthOf(ticksOf(domain, scale, 5)));
  const ticks = ticksOf(domain, scale, Math.max(2, pixels / room));
  const labels = labelsOf(ticks);
  const tickFormat = (tick: number): string => labels[ticks.indexOf(tick)];
  return { options: { type: scale, domain, ticks, tickFormat, label: null, tickSize: 4 }, widest: widthOf(ticks) };
}

/** Tick labels, of which either all or none have a power of ten. */
function labelsOf(ticks: readonly number[]): string[] {
  const hasPowers = ticks.some((tick) => numberText(tick).includes("e"));
  return ticks.map((tick) =>
    hasPowers && tick !== 0 && tick !== 1 ? typeset(tick.toExponential()) : numberText(tick),
  );
}
