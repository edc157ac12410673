import { OptionError } from "../../../runtime/core/errors.js";
import type { Member, Roster } from "./job.js";

const MOST_MEMBERS = 1_000_000_000;

/** `count` values, both ends included: evenly spaced, or with `log` in a constant ratio. */
export interface SweepRange {
  readonly from: number;
  readonly to: number;
  readonly count: number;
  readonly log?: boolean;
}

/** Names that vary together: through a range if there is one name, or else through rows of values. */
export type Axis =
  | { readonly names: readonly [string]; readonly range: SweepRange }
  | { readonly names: readonly string[]; readonly rows: readonly (readonly number[])[] };

export function listAxis(name: string, values: readonly number[]): Axis {
  return { names: [name], rows: values.map((value) => [value]) };
}

export function rangeAxis(name: string, { from, to, count, log = false }: SweepRange): Axis {
  const refuse = (cause: string): never => {
    throw new OptionError(`The range of \`${name}\` ${cause}.`);
  };
  if (![from, to, to - from].every(Number.isFinite)) refuse("needs finite numbers at both ends");
  if (!Number.isInteger(count) || count < (from === to ? 1 : 2))
    refuse(`ends with its number of values, not a step. That must be a whole number, at least 2, and not ${count}`);
  if (log && Math.sign(from) * Math.sign(to) <= 0)
    refuse("is logarithmic, so its ends must have one sign and not be 0");
  return { names: [name], range: { from, to, count, log } };
}

/** Every combination of the axes' values, the last axis fastest. None is stored, so their number costs no memory. */
export class SweepGrid {
  readonly names: readonly string[];
  readonly size: number;

  constructor(readonly axes: readonly Axis[]) {
    this.names = axes.flatMap(({ names }) => names);
    this.size = axes.reduce((product, axis) => product * lengthOf(axis), 1);
    const empty = axes.find((axis) => lengthOf(axis) === 0);
    if (empty) throw new OptionError(`There are no values for \`${empty.names.join("`, `")}\`. Give at least one.`);
    if (this.size > MOST_MEMBERS)
      throw new OptionError(
        `That makes ${this.size.toLocaleString("en-US")} members; the limit is ${MOST_MEMBERS.toLocaleString("en-US")}. Use fewer values.`,
      );
  }

  /** A value for each of the `names`. Members count from 1. */
  valuesOf(member: number): number[] {
    const values: number[] = [];
    let stride = this.size;
    for (const axis of this.axes) {
      const length = lengthOf(axis);
      stride /= length;
      const k = Math.floor((member - 1) / stride) % length;
      if ("range" in axis) values.push(inRange(axis.range, k));
      else values.push(...axis.rows[k]);
    }
    return values;
  }

  /** All members after the first few. */
  roster(skipped: number, drawn?: ReadonlySet<number>): Roster {
    const at = (place: number): Member => {
      const member = skipped + place + 1;
      return { member, values: this.valuesOf(member), isDrawn: drawn?.has(member) };
    };
    return { length: this.size - skipped, at };
  }

  /** The least and the greatest value of the name at this place among the `names`. */
  extremesOf(place: number): [number, number] {
    const axis = this.axes.find(({ names }) => names.includes(this.names[place])) as Axis;
    const column = axis.names.indexOf(this.names[place]);
    const values = "range" in axis ? [axis.range.from, axis.range.to] : axis.rows.map((row) => row[column]);
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  }
}

function lengthOf(axis: Axis): number {
  return "range" in axis ? axis.range.count : axis.rows.length;
}

/** A value that is round but for the noise of rounding is made so: -1:1:21 has 0.3 and 0, and 1:16:5:log has 8. */
function inRange({ from, to, count, log }: SweepRange, k: number): number {
  if (k === 0 || k === count - 1) return k === 0 ? from : to;
  const [low, high] = log ? [from, to].map((end) => Math.log(Math.abs(end))) : [from, to];
  const place = low + (high - low) * (k / (count - 1));
  const size = Math.max(Math.abs(low), Math.abs(high), log ? 1 : 0);
  const noise = Math.min(4 * Number.EPSILON * size, (0.01 * Math.abs(high - low)) / count);
  const value = log ? Math.sign(from) * Math.exp(place) : place;
  const short = !log && Math.abs(value) <= noise ? 0 : Number(value.toPrecision(10));
  return Math.abs(short - value) <= (log ? noise * Math.abs(value) : noise) ? short : value;
}
