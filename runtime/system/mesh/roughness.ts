import { irregular } from "../../core/irregular.js";
import { indexAlong, lineStart, type GridAxis } from "./field-grid.js";

/** On a large grid about this many elements are read along each axis, in whole lines. */
const MOST_READ = 30_000;
/** A field rings if it turns this often within so many points of a place, each time by this share of the largest step. */
const RINGING = { turns: 3, reach: 8, share: 0.02 };

/**
 * How badly the mesh along an axis draws a field, in the field's units: its largest second difference, or for elements
 * of some `degree` its largest coefficient among the last two of the Chebyshev series. Kinks at breaks do not count.
 */
export function roughness(values: Float64Array, axis: GridAxis, degree = 1): number {
  if (degree <= 2) return sharpestBend(values, axis).bend;
  let worst = 0;
  for (const start of linesRead(values, axis))
    for (let i = 0; i + degree < axis.mesh.length; i += degree)
      worst = Math.max(worst, seriesTail(values, start + i * axis.stride, axis.stride, degree));
  return worst;
}

/** The largest second difference along an axis, and its offset. */
export function sharpestBend(values: Float64Array, axis: GridAxis): { bend: number; offset: number } {
  const { mesh, stride, joints } = axis;
  let worst = 0;
  let offset = 0;
  for (const start of linesRead(values, axis)) {
    for (let piece = 1; piece < joints.length; piece++) {
      for (let i = joints[piece - 1] + 1, at = start + i * stride; i < joints[piece]; i++, at += stride) {
        const below = mesh[i] - mesh[i - 1];
        const above = mesh[i + 1] - mesh[i];
        const bend = Math.abs((values[at + stride] - values[at]) * below - (values[at] - values[at - stride]) * above);
        if (!(bend > worst * (below + above))) continue;
        worst = bend / (below + above);
        offset = at;
      }
    }
  }
  return { bend: 2 * worst, offset };
}

/** The offsets at which they start. */
function linesRead(values: Float64Array, axis: GridAxis): number[] {
  const lines = values.length / axis.mesh.length;
  const count = Math.min(Math.ceil(MOST_READ / axis.mesh.length), lines);
  const starts: number[] = [];
  // Even steps could keep to a few rows of the lines of a cube.
  for (let k = 0; k < count; k++)
    starts.push(lineStart(axis, count === lines ? k : Math.floor(((k + irregular(k)) * lines) / count)));
  return starts;
}

function seriesTail(values: Float64Array, start: number, stride: number, degree: number): number {
  let [last, previous] = [0, 0];
  for (let j = 0; j <= degree; j++) {
    const term = (j % 2 === 0 ? 1 : -1) * (j % degree === 0 ? 0.5 : 1) * values[start + j * stride];
    last += term;
    previous += 2 * term * Math.cos((Math.PI * j) / degree);
  }
  return Math.max(Math.abs(last), Math.abs(previous)) / degree;
}

/** Whether a field zigzags along an axis, around the element at an offset. */
export function ringsAt(values: Float64Array, axis: GridAxis, offset: number): boolean {
  const centre = indexAlong(axis, offset);
  const steps: number[] = [];
  for (let i = Math.max(centre - RINGING.reach, 1); i <= Math.min(centre + RINGING.reach, axis.mesh.length - 1); i++) {
    const at = offset + (i - centre) * axis.stride;
    steps.push(values[at] - values[at - axis.stride]);
  }
  const least = RINGING.share * Math.max(...steps.map(Math.abs));
  const signs = steps.filter((step) => Math.abs(step) > least).map(Math.sign);
  return signs.filter((sign, k) => k > 0 && sign !== signs[k - 1]).length >= RINGING.turns;
}

/** The most times that a field rises or falls by more than `height` in turn, along one line of an axis. */
export function swings(values: Float64Array, axis: GridAxis, height: number): number {
  let most = 0;
  for (const start of linesRead(values, axis)) {
    let [low, high, direction, count] = [Infinity, -Infinity, 0, 0];
    for (let i = 0; i < axis.mesh.length; i++) {
      const value = values[start + i * axis.stride];
      if (value < low) low = value;
      if (value > high) high = value;
      const turn = direction <= 0 && value > low + height ? 1 : direction >= 0 && value < high - height ? -1 : 0;
      if (turn === 0) continue;
      direction = turn;
      low = high = value;
      count++;
    }
    most = Math.max(most, count);
  }
  return most;
}
