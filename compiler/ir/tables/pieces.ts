export const DEGREES = { linear: 1, step: 0, cubic: 3 } as const;
export const OUTSIDE = ["hold", "error", "periodic"] as const;

/** Measured data as a function: a polynomial from each row to the next, and a constant beyond each end. */
export interface Table {
  readonly name: string;
  readonly description?: string;
  readonly degree: (typeof DEGREES)[keyof typeof DEGREES];
  readonly outside: (typeof OUTSIDE)[number];
  /** Row after row: x, y and, for a cubic, the slope. */
  readonly rows: Float64Array;
  readonly from: number;
  readonly to: number;
}

/** Lays out two or more points whose `x` ascend. */
export function tableOf(x: readonly number[], y: readonly number[], rest: Omit<Table, "rows" | "from" | "to">): Table {
  const last = x.length - 1;
  const isPeriodic = rest.outside === "periodic";
  // The last row of periodic steps only says where the period ends.
  const values = isPeriodic && rest.degree === 0 ? y.with(last, y[last - 1]) : y;
  const columns = rest.degree === 3 ? [x, values, slopesOf(x, y, isPeriodic && y[0] === y[last])] : [x, values];
  // The solver stops at each row, and has no need to where nothing changes.
  const changes = (k: number): boolean =>
    k === 0 || k === last || values[k] !== values[k - 1] || (rest.degree > 0 && values[k] !== values[k + 1]);
  const kept = [...x.keys()].filter(changes);
  const rows = new Float64Array(kept.length * columns.length);
  for (const [row, k] of kept.entries())
    for (const [column, numbers] of columns.entries()) rows[row * columns.length + column] = numbers[k];
  return { ...rest, rows, from: x[0], to: x[last] };
}

/**
 * Slopes with which each cubic piece is monotone: a weighted harmonic mean of the chords on either side (Fritsch and
 * Butland, 1984), and at an end the slope of a parabola, limited. This is the interpolant known as PCHIP.
 */
function slopesOf(x: readonly number[], y: readonly number[], wraps: boolean): number[] {
  const widths = x.slice(1).map((end, k) => end - x[k]);
  const chords = widths.map((width, k) => (y[k + 1] - y[k]) / width);
  const last = chords.length - 1;
  if (last === 0) return [chords[0], chords[0]];
  const between = (a: number, b: number): number => {
    if (Math.sign(chords[a]) * Math.sign(chords[b]) <= 0) return 0;
    const [before, after] = [widths[a] + 2 * widths[b], 2 * widths[a] + widths[b]];
    return (before + after) / (before / chords[a] + after / chords[b]);
  };
  const atEnd = (near: number, far: number): number => {
    if (wraps) return between(last, 0);
    const slope = chords[near] + ((chords[near] - chords[far]) * widths[near]) / (widths[near] + widths[far]);
    const sign = Math.sign(chords[near]);
    return sign * Math.min(Math.max(sign * slope, 0), 3 * Math.abs(chords[near]));
  };
  return x.map((_, k) => (k === 0 ? atEnd(0, 1) : k > last ? atEnd(last, last - 1) : between(k - 1, k)));
}
