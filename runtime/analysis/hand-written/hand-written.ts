import { patternOfRows, type Pattern } from "../../../common/pattern.js";
import { OptionError } from "../../core/errors.js";
import { irregular } from "../../core/irregular.js";
import type { Residual } from "../../nonlinear/system.js";
import { checkNames } from "../options.js";
import type { Model } from "../../core/contract.js";
import { DifferenceJacobian } from "./difference-jacobian.js";

/** Without a pattern the Jacobian is dense, and more unknowns than this would take too long. */
const LARGEST_DENSE = 3000;
/** A derivative's coefficient may vanish just at the start, so it is also looked for this far off. */
const BESIDE_START = { value: 0.1, time: 1e-4 };

/** Equations as a function of the caller's own: either `residual`, for F(t, y, y′) = 0 of index at most one, or `rhs`, for y′ = f(t, y). */
export interface HandWritten {
  readonly name?: string;
  readonly interval: readonly [start: number, end: number];
  /** For an unknown whose derivative does not occur, this is a guess. */
  readonly start: ArrayLike<number>;
  readonly residual?: (t: number, y: Float64Array, yp: Float64Array, out: Float64Array) => void;
  readonly rhs?: (t: number, y: Float64Array, out: Float64Array) => void;
  /** The unknowns that an equation holds, as values or as derivatives. Default: all. */
  readonly columnsOf?: (row: number) => Iterable<number>;
  /** The typical size of each unknown. Default: 1. */
  readonly scale?: ArrayLike<number>;
}

/** A model that `solve` takes like a compiled one. Its one result, `y`, is the list of the unknowns. */
export function handWritten(given: HandWritten): Model<Record<string, never>, { y: number[] }> {
  const { name = "hand-written", interval, rhs } = check(given);
  const start = Float64Array.from(given.start);
  const size = start.length;
  const scale = given.scale ? Float64Array.from(given.scale) : new Float64Array(size).fill(1);
  const residual: Residual =
    given.residual ??
    ((t, y, yp, out) => {
      rhs?.(t, y, out);
      for (let i = 0; i < size; i++) out[i] = yp[i] - out[i];
    });
  const pattern = patternOf(given, size);
  const differences = new DifferenceJacobian(residual, pattern, scale);
  const inMass = massPattern(differences, pattern, interval[0], start, scale);
  const isDifferential = new Uint8Array(size);
  for (const [k, column] of pattern.columns.entries()) isDifferential[column] |= inMass[k];
  const shape = [{ from: 0, to: size - 1 }];
  const place = { file: name, line: 1 };
  return {
    contract: 1,
    name,
    defaults: {},
    domains: [],
    slots: [
      { name: "start", role: "interval" },
      { name: "end", role: "interval" },
    ],
    unknowns: runsOf(isDifferential).map(({ from, to }) => ({
      name: "y",
      shape: [{ from, to }],
      ...place,
      given: isDifferential[from] === 1 || undefined,
    })),
    results: [{ name: "y", shape }],
    prepare: (data) => data.set(interval),
    start: (_t, _data, y, sizes) => (y.set(start), sizes.set(scale)),
    equations: {
      rows: [{ ...place, shape }],
      residual: (t, y, yp, _data, out) => residual(t, y, yp, out),
      pattern(_data, entry) {
        for (let row = 0; row < size; row++)
          for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
            entry(row, pattern.columns[k], inMass[k] ? 3 : 1);
      },
      jacobian: (t, y, yp, _data, out) => differences.jacobian(t, y, yp, false, out),
      mass: rhs ? undefined : (t, y, yp, _data, out) => differences.jacobian(t, y, yp, true, out),
    },
    rhs: rhs && ((t, y, _data, out) => rhs(t, y, out)),
    timePartial: (t, y, yp, _data, out) => differences.byTime(t, y, yp, Math.abs(interval[1] - interval[0]) || 1, out),
    constantMass: rhs !== undefined,
    constantJacobian: false,
    report: (_t, y, _yp, _data, out) => out.set(y),
  };
}

function check(given: HandWritten): HandWritten {
  checkNames(given ?? {}, ["name", "interval", "start", "residual", "rhs", "columnsOf", "scale"]);
  const { interval, start, residual, rhs, scale } = given ?? {};
  if ((typeof residual === "function") === (typeof rhs === "function"))
    throw new OptionError("Give one function: either `residual` or `rhs`.");
  if (interval?.length !== 2 || !interval.every(Number.isFinite))
    throw new OptionError("`interval` must be two finite numbers, as in [0, 10].");
  if (!(start?.length > 0)) throw new OptionError("`start` must list a start value for each unknown.");
  if (scale && scale.length !== start.length)
    throw new OptionError(`\`scale\` must have ${start.length} numbers, as \`start\` has.`);
  return given;
}

function patternOf({ columnsOf, rhs }: HandWritten, size: number): Pattern {
  if (!columnsOf && size > LARGEST_DENSE)
    throw new OptionError(
      `Without \`columnsOf\`, the limit is ${LARGEST_DENSE} unknowns. Say which unknowns each equation holds.`,
    );
  const all = Array.from({ length: size }, (_, i) => i);
  return patternOfRows(
    all.map((row) => {
      const columns = columnsOf ? [...new Set([...columnsOf(row), ...(rhs ? [row] : [])])].sort((a, b) => a - b) : all;
      const stray = columns.find((column) => !Number.isInteger(column) || column < 0 || column >= size);
      if (stray !== undefined)
        throw new OptionError(`\`columnsOf(${row})\` holds ${stray}, but the unknowns count from 0 to ${size - 1}.`);
      return columns;
    }),
  );
}

/** Which entries hold a derivative: those that show one at the start or at two points beside it. */
function massPattern(
  differences: DifferenceJacobian,
  { columns }: Pattern,
  t: number,
  start: Float64Array,
  scale: Float64Array,
): Uint8Array {
  const [found, values] = [new Uint8Array(columns.length), new Float64Array(columns.length)];
  for (const side of [0, 1, -1]) {
    const nudge = scale.map(
      (size, i) => side * BESIDE_START.value * (size + Math.abs(start[i])) * (0.5 + irregular(i)),
    );
    const y = start.map((value, i) => value + nudge[i]);
    differences.jacobian(t + Math.abs(side) * BESIDE_START.time, y, nudge, true, values);
    for (const [k, value] of values.entries()) if (Math.abs(value) > 0) found[k] = 1;
  }
  return found;
}

/** The stretches over which a flag stays the same. */
function runsOf(flags: Uint8Array): { from: number; to: number }[] {
  const starts = [...flags.keys()].filter((i) => i === 0 || flags[i] !== flags[i - 1]);
  return starts.map((from, k) => ({ from, to: (starts[k + 1] ?? flags.length) - 1 }));
}
