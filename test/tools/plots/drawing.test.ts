import fc from "fast-check";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { domainOf, scaleOf, ticksOf } from "../../../tools/plots/axes.js";
import type { Figure, Panel } from "../../../tools/plots/figure.js";
import { packed, unpacked } from "../../../tools/plots/packing.js";
import { svg } from "../../../tools/plots/svg.js";
import { envelope } from "../../../tools/plots/thinning.js";
import { expectNear } from "../../support.js";
import { dotsIn, parsed } from "./reading.js";

const drawn = (panel: Panel) => svg({ title: "", panels: [panel] });
const AXES = { x: { label: "x" }, y: { label: "y" } };

test("points lie where their axes say, on linear and log scales", () => {
  const traces = [{ name: "a", x: [0, 1, 4], y: [1e-6, 1e-3, 1], style: "points" as const }];
  const picture = drawn({ ...AXES, traces });
  const [[a, b, c]] = dotsIn(picture);
  expectNear((b.x - a.x) / (c.x - a.x), 0.25, 1e-3);
  expectNear((b.y - a.y) / (c.y - a.y), 0.5, 1e-3);
  const tick = [...parsed(picture).querySelectorAll('[aria-label="x-axis tick label"] text')].find(
    ({ textContent }) => textContent === "1",
  );
  expectNear(/[\d.]+/.exec(tick.getAttribute("transform"))[0], b.x, 0.01);
});

test.each([
  [[1, 2, 3, 4], "linear"],
  [[1e-8, 1e-6, 1e-4, 1], "log"],
  [[-1, 1e-6, 1e-4, 1], "linear"],
  [[0, 0, 0, 1], "linear"],
])("the values %j get a %s axis", (values, scale) => {
  expect(scaleOf({ label: "" }, [values])).toBe(scale);
});

test("any extent gets a few ticks, rising and within it", () => {
  const size = fc.double({ min: 1e-290, max: 1e290, noNaN: true });
  fc.assert(
    fc.property(size, size, fc.constantFrom("linear" as const, "log" as const), (a, b, scale) => {
      const [low, high] = domainOf([Math.min(a, b), Math.max(a, b)], scale);
      const ticks = ticksOf([low, high], scale, 5);
      expect(ticks.length).toBeGreaterThanOrEqual(2);
      expect(ticks.length).toBeLessThanOrEqual(10);
      expect(ticks.every((tick, k) => tick > (ticks[k - 1] ?? -Infinity))).toBe(true);
      expect([ticks[0] >= 0.999 * low - 1e-6 * high, ticks.at(-1) <= 1.001 * high]).toEqual([true, true]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("any numbers at all give a picture with only finite coordinates", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.double(), fc.double()), { maxLength: 5 }), (points) => {
      const [x, y] = [0, 1].map((k) => points.map((point) => point[k]));
      expect(drawn({ ...AXES, traces: [{ name: "a", x, y }] })).not.toMatch(/NaN|Infinity|undefined/);
    }),
    { seed: 2, numRuns: 60 },
  );
});

test("names stay text", () => {
  const name = '<script>&"\u0001';
  const axis = { label: name };
  const panel = { title: name, x: axis, y: axis, traces: [{ name, x: [0, 1], y: [0, 1] }] };
  const picture = svg({ title: name, note: name, panels: [panel] });
  expect(picture).not.toMatch(/<script|&"/);
  expect(picture).not.toContain("\u0001");
  const texts = [...parsed(picture).querySelectorAll("text")].map(({ textContent }) => textContent);
  expect(texts.filter((text) => text === '<script>&" ')).toHaveLength(6);
});

test("a map has its first row at the bottom, and follows an uneven grid", () => {
  const picture = drawn({ title: "u", ...AXES, columns: [0, 1, 10], rows: [0, 1], frames: [[0, 1, 1, 0, 2, 4]] });
  const href = parsed(picture).querySelector("image").getAttribute("href");
  const { width, height, data } = decode(Buffer.from(href.split(",")[1], "base64"));
  const valueAt = (x: number, y: number) =>
    (4 / 254) * data[Math.round((1 - y) * (height - 1)) * width + Math.round((x / 10) * (width - 1))];
  expectNear(valueAt(0.5, 0), 0.5, 0.04);
  expectNear(valueAt(10, 0), 1, 0.04);
  expectNear(valueAt(5.5, 1), 3, 0.04);
});

test("thinning keeps the ends, every bucket's extremes, and gaps", () => {
  const values = [3, 4, 9, 1, 2, 5, NaN, 5.5, 6, 5.7];
  expect(envelope(values, (k) => Math.floor(k / 5))).toEqual([0, 2, 3, 5, 6, 8, 9]);
});

test("packing keeps curves exactly, and cannot end a script element", () => {
  const y = Float64Array.of(NaN, -Infinity, 1 + 1e-15, 1e-300);
  const figure: Figure = { title: "</script><!--", panels: [{ ...AXES, traces: [{ x: y, y }] }] };
  expect(packed(figure)).not.toContain("<");
  expect(unpacked(packed(figure))).toEqual(figure);
  const flat = [Float64Array.of(1, 1 + 1e-12)];
  expect(unpacked(packed(flat))).toEqual(flat);
});
