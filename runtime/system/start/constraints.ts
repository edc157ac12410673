import type { Point } from "../../core/point.js";
import type { Pattern } from "../../../common/pattern.js";
import { NO_PIVOT, type SparseRow } from "../../linear/echelon.js";
import type { BoundEquations } from "../equations.js";
import { IN_JACOBIAN, IN_MASS, type Sparsity } from "../sparsity.js";
import type { Place } from "../../core/contract.js";
import { lasting, part, vector } from "../../core/vectors.js";

/** Equations in the entries of a `Point`, with their Jacobian. They need not be square. */
export interface Constraints {
  readonly pattern: Pattern;
  readonly values: Float64Array;
  readonly residuals: Float64Array;
  evaluate(point: Point): void;
  linearise(point: Point): void;
  placeOf(row: number): Place;
}

interface Separated {
  readonly pattern: Pattern;
  readonly sources: Int32Array;
}

/** Without a mesh, these are the same in each solve of a model. */
const separated = new WeakMap<Sparsity, Separated>();
const stacks = new WeakMap<Pattern, { parts: readonly Pattern[]; pattern: Pattern }>();

/** A model's equations, or its `initial` ones, with y and y′ taken as separate unknowns. */
export class EquationConstraints implements Constraints {
  readonly pattern: Pattern;
  readonly values: Float64Array;
  readonly residuals: Float64Array;
  /** For each entry, its place in `both`: ∂F/∂y, then ∂F/∂y′. */
  private readonly sources: Int32Array;
  private readonly both: Float64Array;
  private readonly dFdy: Float64Array;
  private readonly dFdyp: Float64Array;

  constructor(
    private readonly equations: BoundEquations,
    size: number,
  ) {
    const { entries, sparsity } = equations;
    if (!separated.has(sparsity)) separated.set(sparsity, separate(sparsity, size));
    ({ pattern: this.pattern, sources: this.sources } = separated.get(sparsity) as Separated);
    this.values = vector(this.sources.length);
    this.residuals = vector(this.pattern.rowStart.length - 1);
    this.both = vector(2 * entries);
    [this.dFdy, this.dFdyp] = [part(this.both, 0, entries), part(this.both, entries, entries)];
  }

  evaluate({ t, y, yp }: Point): void {
    this.equations.residual(t, y, yp, this.residuals);
  }

  linearise({ t, y, yp }: Point): void {
    const { equations, both, sources, values } = this;
    equations.jacobian(t, y, yp, this.dFdy);
    equations.mass(t, y, yp, this.dFdyp);
    for (let k = 0; k < values.length; k++) values[k] = both[sources[k]];
  }

  placeOf(row: number): Place {
    return this.equations.rows.runAt(row).item;
  }
}

function separate({ pattern, kinds }: Sparsity, size: number): Separated {
  const count = kinds.reduce((sum, kind) => sum + (kind === IN_JACOBIAN + IN_MASS ? 2 : 1), 0);
  const [rowStart, columns] = [new Int32Array(pattern.rowStart.length), new Int32Array(count)];
  const sources = new Int32Array(count);
  for (let row = 0, at = 0; row + 1 < rowStart.length; rowStart[++row] = at) {
    for (const kind of [IN_JACOBIAN, IN_MASS]) {
      for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++) {
        if (!(kinds[k] & kind)) continue;
        columns[at] = pattern.columns[k] + (kind === IN_MASS ? size : 0);
        sources[at++] = k + (kind === IN_MASS ? kinds.length : 0);
      }
    }
  }
  return { pattern: { rowStart, columns }, sources };
}

/** Several sets of constraints as one. They are evaluated in order, so a later one may read an earlier one's results. */
export function stacked(groups: readonly Constraints[]): Constraints {
  if (groups.length === 1) return groups[0];
  const [values, residuals] = (["values", "residuals"] as const).map((key) =>
    lasting(groups.reduce((sum, group) => sum + group[key].length, 0)),
  );
  const pattern = stackedPattern(groups.map((group) => group.pattern));
  const { rowStart } = pattern;
  let row = 0;
  const firstRows = groups.map((group) => (row += group.residuals.length) - group.residuals.length);
  return {
    pattern,
    values,
    residuals,
    evaluate: (point) =>
      groups.forEach((group, k) => (group.evaluate(point), residuals.set(group.residuals, firstRows[k]))),
    linearise: (point) =>
      groups.forEach((group, k) => (group.linearise(point), values.set(group.values, rowStart[firstRows[k]]))),
    placeOf(at) {
      const k = firstRows.findLastIndex((first) => first <= at);
      return groups[k].placeOf(at - firstRows[k]);
    },
  };
}

function stackedPattern(parts: readonly Pattern[]): Pattern {
  const known = stacks.get(parts[0]);
  if (known?.parts.length === parts.length && parts.every((own, k) => own === known.parts[k])) return known.pattern;
  const rowStart = new Int32Array(parts.reduce((rows, own) => rows + own.rowStart.length - 1, 1));
  const columns = new Int32Array(parts.reduce((entries, own) => entries + own.columns.length, 0));
  let row = 0;
  for (const own of parts) {
    const entry = rowStart[row];
    columns.set(own.columns, entry);
    for (const end of own.rowStart.subarray(1)) rowStart[++row] = entry + end;
  }
  const pattern = { rowStart, columns };
  stacks.set(parts[0], { parts, pattern });
  return pattern;
}

/** A row's entries that are not zero; with `rateOf`, only those of columns that have no rate. */
export function sparseRow({ pattern, values }: Constraints, row: number, rateOf?: Int32Array): SparseRow {
  const entries: SparseRow = new Map();
  for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
    if (values[k] !== 0 && (!rateOf || rateOf[pattern.columns[k]] === NO_PIVOT))
      entries.set(pattern.columns[k], values[k]);
  return entries;
}
