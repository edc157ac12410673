import type { Instance } from "../../../runtime/system/instance.js";
import { isField, moves, nameOf, resultsOf, type Result, type Series } from "../../results/columns.js";
import type { Frame } from "../../results/frame.js";
import { envelope, picked, spread } from "../thinning.js";

const MOST = { curves: 120, fields: 8, alongLine: 1000, meshLines: 81, gridValues: 33_000, gridSide: 161 };
/** Of a longer array of scalars, only a few elements get curves. */
const LONG_ARRAY = 30;
const FEW = 6;

/** Values along a line, at one time. */
export interface Profile {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** A field on one domain, or a long array along its index. */
export interface Line {
  readonly name: string;
  readonly along: string;
  readonly isMoving: boolean;
  readonly size: number;
  take(frame: Frame): Profile;
}

/** A field on two domains, or a slice through the middle of one on more. */
export interface Sheet {
  readonly name: string;
  readonly labels: readonly [across: string, up: string];
  /** Where the slice lies on the other domains. */
  readonly cuts: readonly (readonly [domain: string, position: number])[];
  readonly columns: Float64Array;
  readonly rows: Float64Array;
  take(frame: Frame): Float64Array;
}

export interface MovingMesh {
  readonly name: string;
  take(frame: Frame): Float64Array;
}

/** The parts of a model's results that are drawn. */
export interface Subjects {
  readonly scalars: readonly Series[];
  readonly lines: readonly Line[];
  readonly sheets: readonly Sheet[];
  readonly meshes: readonly MovingMesh[];
  /** How many scalars and fields do not appear at all. */
  readonly omitted: number;
  readonly isThinned: boolean;
}

export function subjectsOf(instance: Instance): Subjects {
  const results = resultsOf(instance);
  const isLong = (result: Result): boolean => !isField(result) && result.count > LONG_ARRAY;
  const scalars = chosen(
    results.filter((result) => !isField(result)),
    (result) => (isLong(result) ? FEW : result.count),
    MOST.curves,
  );
  const fields = chosen(results.filter(isField), ({ count }) => count, MOST.fields);
  const arrays = results.filter((result) => isLong(result) && result.indices.length === 1).slice(0, MOST.fields);
  const grids = fields.filter(({ result }) => result.domains.length > 1);
  const slices = grids.reduce((sum, { result }) => sum + (result.domains.length === 2 ? 1 : 3), 0);
  const side = Math.min(MOST.gridSide, Math.floor(Math.sqrt(MOST.gridValues / slices)));
  const onLines = fields.filter(({ result }) => result.domains.length === 1);
  const moving = [...new Set(onLines.map(({ result }) => result.domains[0]))].filter((k) => moves(instance, k));
  const total = (list: readonly Result[]): number => list.reduce((sum, { count }) => sum + count, 0);
  const drawn = fields.length + total(arrays) + scalars.filter(({ result }) => !arrays.includes(result)).length;
  return {
    scalars,
    lines: [...arrays.map(arrayLine), ...onLines.map((series) => fieldLine(series, instance))],
    sheets: grids.flatMap((series) => sheetsOf(series, instance, side)),
    meshes: moving.map((domain) => ({
      name: instance.model.domains[domain].name,
      take: (frame) => picked(frame.mesh(domain), spread(frame.points[domain], MOST.meshLines)),
    })),
    omitted: total(results) - drawn,
    isThinned: grids.some(({ result }) => result.domains.some((domain) => instance.points[domain] > side)),
  };
}

/** Up to `most` series. Arrays give up elements before any result is left out whole. */
function chosen(results: readonly Result[], wanted: (result: Result) => number, most: number): Series[] {
  const countAt = (limit: number): number => results.reduce((sum, result) => sum + Math.min(wanted(result), limit), 0);
  let limit = most;
  while (limit > 1 && countAt(limit) > most) limit--;
  return results
    .flatMap((result) => spread(result.count, Math.min(wanted(result), limit)).map((element) => ({ result, element })))
    .slice(0, most);
}

function arrayLine(result: Result): Line {
  const [{ first, length }] = result.indices;
  const indices = Float64Array.from({ length }, (_, k) => first + k);
  const take = (frame: Frame): Profile => profileOf(indices, frame.part(result, 0, length), false);
  return { name: result.nameOf("[i]"), along: "i", isMoving: false, size: sizeOf(length), take };
}

function fieldLine(series: Series, instance: Instance): Line {
  const [domain] = series.result.domains;
  const isMoving = moves(instance, domain);
  const fixed = instance.mesh(domain).slice();
  return {
    name: nameOf(series),
    along: instance.model.domains[domain].name,
    isMoving,
    size: sizeOf(fixed.length),
    take: (frame) => profileOf(isMoving ? frame.mesh(domain) : fixed, frame.values(series), isMoving),
  };
}

function sizeOf(points: number): number {
  return Math.min(points, MOST.alongLine);
}

/** A frame's numbers are overwritten by the next, so they are copied. */
function profileOf(x: Float64Array, y: Float64Array, isMoving: boolean): Profile {
  if (x.length <= MOST.alongLine) return { x: isMoving ? x.slice() : x, y: y.slice() };
  const places = envelope(y, (k) => Math.floor((k * MOST.alongLine) / (2 * x.length)));
  return { x: picked(x, places), y: picked(y, places) };
}

function sheetsOf(series: Series, instance: Instance, side: number): Sheet[] {
  const axes = series.result.domains.map((domain, k, all) => ({
    name: instance.model.domains[domain].name,
    mesh: instance.mesh(domain),
    middle: instance.points[domain] >> 1,
    stride: all.slice(k + 1).reduce((product, later) => product * instance.points[later], 1),
  }));
  const pairs = axes.slice(0, 3).flatMap((across, k, all) => all.slice(k + 1).map((up) => [across, up] as const));
  return pairs.map(([across, up]) => {
    const others = axes.filter((axis) => axis !== across && axis !== up);
    const start = others.reduce((sum, { middle, stride }) => sum + middle * stride, 0);
    const [columns, rows] = [across, up].map(({ mesh }) => spread(mesh.length, side));
    const places = rows.flatMap((j) => columns.map((i) => start + i * across.stride + j * up.stride));
    return {
      name: nameOf(series),
      labels: [across.name, up.name],
      cuts: others.map(({ name, mesh, middle }) => [name, mesh[middle]] as const),
      columns: picked(across.mesh, columns),
      rows: picked(up.mesh, rows),
      take: (frame) => picked(frame.values(series), places),
    };
  });
}
