import type { Report } from "./formats.js";

const [WIDTH, HEIGHT] = [760, 480];
const FRAME = { left: 70, right: 610, top: 40, bottom: 425 };
/** Tol's muted colours, which stay distinct to the colour-blind. */
const COLOURS = [
  "#000000",
  "#332288",
  "#cc6677",
  "#117733",
  "#88ccee",
  "#882255",
  "#44aa99",
  "#999933",
  "#aa4499",
  "#ddcc77",
];

interface Axis {
  readonly ticks: readonly number[];
  place(value: number): string;
}

/** The work-precision diagram: time against mescd, with a line for each method. */
export function workPrecisionPlot({ model, runs }: Report): string {
  const points = runs.flatMap(({ method, mescd = NaN, seconds = NaN }) =>
    Number.isFinite(mescd) && seconds > 0 ? [{ method, digits: mescd, work: Math.log10(seconds) }] : [],
  );
  const x = axis(
    points.map(({ digits }) => digits),
    FRAME.left,
    FRAME.right,
  );
  const y = axis(
    points.map(({ work }) => work),
    FRAME.bottom,
    FRAME.top,
  );
  const middle = (FRAME.left + FRAME.right) / 2;
  const lines = [...new Set(points.map(({ method }) => method))].flatMap((method, k) => {
    const own = points
      .filter((point) => point.method === method)
      .map(({ digits, work }) => [x.place(digits), y.place(work)]);
    const colour = COLOURS[k % COLOURS.length];
    return [
      `<polyline points="${own.join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`,
      ...own.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3.5" fill="${colour}"/>`),
      `<rect x="${FRAME.right + 16}" y="${FRAME.top + 20 * k}" width="18" height="4" fill="${colour}"/>`,
      text(FRAME.right + 40, FRAME.top + 20 * k + 6, "start", method),
    ];
  });
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text(middle, 24, "middle", `${model}: seconds against correct digits`),
    text(middle, HEIGHT - 14, "middle", "mescd"),
    ...x.ticks.flatMap((tick) => [
      `<path d="M${x.place(tick)} ${FRAME.top}V${FRAME.bottom}" stroke="#ddd"/>`,
      text(x.place(tick), FRAME.bottom + 18, "middle", String(tick)),
    ]),
    ...y.ticks.flatMap((tick) => [
      `<path d="M${FRAME.left} ${y.place(tick)}H${FRAME.right}" stroke="#ddd"/>`,
      text(FRAME.left - 8, Number(y.place(tick)) + 4, "end", `1e${tick}`),
    ]),
    ...lines,
    "</svg>",
  ].join("\n")}\n`;
}

/** From the whole number below the values to the one above. */
function axis(values: readonly number[], from: number, to: number): Axis {
  const low = values.length > 0 ? Math.floor(Math.min(...values)) : 0;
  const span = Math.max(Math.ceil(Math.max(...values)) - low, 1);
  const stride = Math.ceil(span / 20);
  return {
    ticks: Array.from({ length: Math.floor(span / stride) + 1 }, (_, k) => low + k * stride),
    place: (value) => (from + ((to - from) * (value - low)) / span).toFixed(1),
  };
}

function text(x: number | string, y: number, anchor: string, words: string): string {
  // XML has no way to write a control character.
  const escaped = words.replace(/\p{Cc}/gu, " ").replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}
