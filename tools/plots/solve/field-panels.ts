import { extentOf, numberText } from "../axes.js";
import type { Axis, LinePanel, MapPanel, Panel } from "../figure.js";
import { placeOn, valueOn } from "../grid.js";
import { spread } from "../thinning.js";
import type { Snapshot } from "./sketch.js";
import type { Line, MovingMesh, Sheet, Subjects } from "./subjects.js";

/** Where the profiles have different points, a map gets so many even ones. */
const MAP_COLUMNS = 400;
const MOST_PROFILES = 10;
const USUAL_PROFILES = 6;

interface Timeline {
  readonly axis: Axis;
  /** Evenly spread along the axis. */
  readonly rows: readonly Snapshot[];
  /** Those of the slider. */
  readonly stops: readonly Snapshot[];
  /** The stops are times that the user has named. */
  readonly isChosen: boolean;
  /** There is no slider, so what moves is shown at a few times. */
  readonly isStill: boolean;
}

export function fieldPanels({ lines, sheets, meshes }: Subjects, timeline: Timeline): Panel[] {
  const hasDuration = timeline.rows.length > 1;
  return [
    ...sheetPanels(sheets, timeline),
    ...lines.flatMap((line, k) => [profiles(line, k, timeline), ...(hasDuration ? [history(line, k, timeline)] : [])]),
    ...(hasDuration ? meshes.map((mesh, k) => meshPanel(mesh, k, timeline)) : []),
  ];
}

const timeText = (t: number): string => `t = ${numberText(t, 4)}`;

function profiles({ name, along, isMoving }: Line, k: number, { stops, isChosen, isStill }: Timeline): LinePanel {
  const shown = spread(stops.length, isChosen ? MOST_PROFILES : USUAL_PROFILES).map((at) => stops[at]);
  const all = stops.map(({ lines }) => lines[k]);
  const xs = all.every(({ x }) => x === all[0].x) ? [all[0].x] : all.map(({ x }) => x);
  return {
    title: name,
    x: { label: along, scale: "linear" },
    y: { label: "", scale: "linear" },
    traces: shown.map(({ t, lines }, at) => ({
      name: timeText(t),
      ...lines[k],
      shade: at / Math.max(shown.length - 1, 1),
    })),
    frames: isStill ? undefined : { x: xs, y: all.map(({ y }) => y), style: isMoving ? "both" : "line" },
  };
}

function history({ name, along }: Line, k: number, { axis, rows }: Timeline): MapPanel {
  const all = rows.map(({ lines }) => lines[k]);
  const { x: first } = all[0];
  const isShared = all.every(({ x }) => x === first);
  const [from, to] = [first[0], first[first.length - 1]];
  const columns = isShared
    ? first
    : Float64Array.from({ length: MAP_COLUMNS }, (_, i) => from + ((to - from) * i) / (MAP_COLUMNS - 1));
  const values = new Float64Array(rows.length * columns.length);
  for (const [row, { x, y }] of all.entries())
    values.set(isShared ? y : columns.map((position) => valueOn(y, placeOn(x, position))), row * columns.length);
  return { title: name, x: { label: along }, y: axis, columns, rows: rows.map(({ t }) => t), frames: [values] };
}

/** The path of each point; or just the points, if their number changes. */
function meshPanel({ name }: MovingMesh, k: number, { axis, rows }: Timeline): LinePanel {
  const count = rows[0].meshes[k].length;
  const isSteady = rows.every(({ meshes }) => meshes[k].length === count);
  const points = isSteady
    ? Array.from({ length: count }, (_, i) => [...rows.map(({ t, meshes }) => [meshes[k][i], t]), [NaN, NaN]]).flat()
    : spread(rows.length, 50).flatMap((at) => Array.from(rows[at].meshes[k], (position) => [position, rows[at].t]));
  const [x, y] = [0, 1].map((part) => points.map((point) => point[part]));
  const traces = [{ x, y, style: isSteady ? "line" : "points" } as const];
  return { title: `the mesh of ${name}`, x: { label: name, scale: "linear" }, y: axis, traces };
}

function sheetPanels(sheets: readonly Sheet[], { stops, isChosen, isStill }: Timeline): MapPanel[] {
  const panel = (sheet: Sheet, shown: readonly Snapshot[]): MapPanel => {
    const { name, labels, cuts, columns, rows } = sheet;
    const framesOf = (own: Sheet): Float64Array[] => shown.map((snapshot) => snapshot.sheets[sheets.indexOf(own)]);
    const where = [
      ...cuts.map(([domain, position]) => `${domain} = ${numberText(position, 4)}`),
      ...(isStill || stops.length === 1 ? [timeText(shown[0].t)] : []),
    ];
    return {
      title: where.length > 0 ? `${name} at ${where.join(", ")}` : name,
      x: { label: labels[0] },
      y: { label: labels[1] },
      columns,
      rows,
      frames: framesOf(sheet),
      range: extentOf(sheets.filter((other) => other.name === name).flatMap(framesOf)),
      isToScale: true,
    };
  };
  if (!isStill) return sheets.map((sheet) => panel(sheet, stops));
  const moments = spread(stops.length, isChosen ? 6 : 3).map((at) => stops[at]);
  return [...new Set(sheets.map(({ name }) => name))].flatMap((name) =>
    moments.flatMap((moment) => sheets.filter((sheet) => sheet.name === name).map((sheet) => panel(sheet, [moment]))),
  );
}
