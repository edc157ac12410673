import { selectSolver } from "../linear/select.js";
import type { MatrixShape, RealFactors } from "../linear/solver.js";
import type { System } from "../nonlinear/system.js";
import { irregular } from "../core/irregular.js";
import { vector } from "../core/vectors.js";

/** A block that magnifies a trial vector by more than this is singular but for rounding. */
const WORST_CONDITION = 1e12;

interface Part {
  readonly rows: Int32Array;
  readonly unknowns: Int32Array;
}

/** The rows and unknowns of a system that have entries in ∂F/∂y′, and the rest. */
export function partition({ size, shape }: System): { differential: Part; algebraic: Part } {
  const { rowStart, columns } = shape.pattern;
  const [inRow, inColumn] = [new Uint8Array(size), new Uint8Array(size)];
  for (let row = 0; row < size; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (shape.inMass[k]) inRow[row] = inColumn[columns[k]] = 1;
  const all = Int32Array.from(inRow.keys());
  const part = (flag: number): Part => ({
    rows: all.filter((i) => inRow[i] === flag),
    unknowns: all.filter((i) => inColumn[i] === flag),
  });
  return { differential: part(1), algebraic: part(0) };
}

/** A square block of ∂F/∂y′ or of ∂F/∂y. With one entry in each row it is solved by division, and has no LU. */
export class Block {
  private readonly shape: MatrixShape;
  /** For each entry of the block, its index in the whole matrix. */
  private readonly sources: Int32Array;
  private readonly values: Float64Array;
  private readonly work: Float64Array;
  private readonly factors: RealFactors | undefined;

  constructor(
    whole: MatrixShape,
    private readonly rows: Int32Array,
    readonly unknowns: Int32Array,
    isMass: boolean,
  ) {
    const size = rows.length;
    const place = new Int32Array(whole.size).fill(-1);
    for (let j = 0; j < size; j++) place[unknowns[j]] = j;
    const sources: number[] = [];
    const rowStart = new Int32Array(size + 1);
    for (let i = 0; i < size; i++) {
      for (let k = whole.pattern.rowStart[rows[i]]; k < whole.pattern.rowStart[rows[i] + 1]; k++)
        if (place[whole.pattern.columns[k]] >= 0 && (!isMass || whole.inMass[k])) sources.push(k);
      rowStart[i + 1] = sources.length;
    }
    this.sources = Int32Array.from(sources);
    const columns = this.sources.map((k) => place[whole.pattern.columns[k]]);
    const scale = Float64Array.from(unknowns, (i) => whole.scale[i]);
    this.shape = { size, pattern: { rowStart, columns }, inMass: new Uint8Array(sources.length), scale };
    this.values = vector(sources.length);
    this.work = vector(size);
    const isDiagonal = rowStart.every((start, i) => start === i) && new Set(columns).size === size;
    this.factors = isDiagonal ? undefined : selectSolver("auto", { shape: this.shape }).real();
  }

  /** Takes its entries from the whole matrix's. False if it is singular. */
  factor(whole: Float64Array): boolean {
    const { sources, values } = this;
    for (let k = 0; k < sources.length; k++) values[k] = whole[sources[k]];
    return this.factors ? this.factors.factor(0, values, values) : !values.includes(0);
  }

  /** Writes to its unknowns' places in `out` the changes that cancel its rows of `residual`. */
  cancel(residual: Float64Array, out: Float64Array): void {
    const { rows, unknowns, values, work, factors } = this;
    if (factors) {
      for (let i = 0; i < rows.length; i++) work[i] = -residual[rows[i]];
      factors.solve(work);
      for (let j = 0; j < rows.length; j++) out[unknowns[j]] = work[j];
    } else {
      const { columns } = this.shape.pattern;
      for (let i = 0; i < rows.length; i++) out[unknowns[columns[i]]] = -residual[rows[i]] / values[i];
    }
  }

  /** False if the block is singular, and only rounding let it be factored. */
  isWellConditioned(): boolean {
    const { values, work, factors } = this;
    if (!factors) return true;
    const { pattern, scale } = this.shape;
    for (let i = 0; i < work.length; i++) {
      let sum = 0;
      for (let k = pattern.rowStart[i]; k < pattern.rowStart[i + 1]; k++)
        sum += Math.abs(values[k]) * scale[pattern.columns[k]];
      work[i] = sum * (1 + irregular(i));
    }
    factors.solve(work);
    return work.every((value, j) => Math.abs(value) < WORST_CONDITION * scale[j]);
  }
}
