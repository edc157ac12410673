import { newArena } from "../../backend/arena.js";
import { axpy, axpyDot, dot, maxNorm, scale, waxpby } from "../../backend/blas.wasm.js";
import { vector } from "../../core/vectors.js";

/** The basis restarts at `most` vectors, or at fewer if they would hold more than so many `numbers`, which is 512 MiB. */
const BASIS = { most: 30, least: 8, numbers: 2 ** 26 };
/** The iteration has stagnated if a whole basis leaves this share of the residual. */
const STAGNANT = 0.97;
/** A hundred restarts. A shorter step or a direct solver is cheaper than more. */
const MOST_ITERATIONS = 3000;
/** Keeps the reciprocal of a residual's largest entry finite. */
const SMALLEST_NORMAL = 2 ** -1022;

export type Product = (x: Float64Array, out: Float64Array) => void;

/**
 * Restarted GMRES (Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 1986). It minimises the residual's length, but
 * stops by its largest entry, as error control does, and so carries the residual itself along.
 */
export class Gmres {
  /** The products made since the caller last set this to 0. */
  iterations = 0;
  private readonly restart: number;
  private readonly arena = newArena();
  /** Each vector is made when it is first needed. */
  private readonly basis: Float64Array[] = [];
  /** The Hessenberg matrix by columns, which Givens rotations make triangular, and the right-hand side rotated alike. */
  private readonly hessenberg: Float64Array[];
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;
  private readonly rotated: Float64Array;

  /** At each restart it asks whether it `mayGoOn` after so many iterations. */
  constructor(
    private readonly size: number,
    private readonly mayGoOn: (iterations: number) => boolean,
  ) {
    const restart = (this.restart = Math.min(BASIS.most, Math.max(BASIS.least, Math.floor(BASIS.numbers / size))));
    const short = (): Float64Array => new Float64Array(restart + 1);
    this.hessenberg = Array.from({ length: restart }, short);
    [this.cosines, this.sines, this.rotated] = [short(), short(), short()];
  }

  /** Adds to `x`, and takes from its `residual`, until no entry of that exceeds `target`. Returns whether it could. */
  reduce(product: Product, x: Float64Array, residual: Float64Array, target: number): boolean {
    let largest = maxNorm(this.size, residual);
    for (let before = Infinity; largest > target;) {
      const length = this.begin(residual, largest);
      if (!(length < STAGNANT * before) || this.iterations >= MOST_ITERATIONS) return false;
      if (before < Infinity && !this.mayGoOn(this.iterations)) return false;
      before = length;
      let count = 0;
      while (count < this.restart && largest > target) largest = this.extend(product, count++, residual);
      this.combine(count, x);
    }
    return largest <= target;
  }

  /** Makes the first vector of the basis, and returns the residual's length. It scales first, so no square overflows. */
  private begin(residual: Float64Array, largest: number): number {
    const { size } = this;
    const first = this.vectorAt(0);
    const unit = Math.max(largest, SMALLEST_NORMAL);
    scale(size, 1 / unit, residual, first);
    const length = Math.sqrt(dot(size, first, first));
    scale(size, 1 / length, first, first);
    return (this.rotated[0] = unit * length);
  }

  /** One step of Arnoldi's process. Returns the largest entry of the new residual, or NaN. */
  private extend(product: Product, k: number, residual: Float64Array): number {
    const { size, basis, cosines, sines, rotated } = this;
    const column = this.hessenberg[k];
    const next = this.vectorAt(k + 1);
    this.iterations++;
    product(basis[k], next);
    // Modified Gram-Schmidt. Each pass also finds the next coefficient, and the last the squared length.
    column[0] = dot(size, basis[0], next);
    for (let j = 0; j <= k; j++) column[j + 1] = axpyDot(size, -column[j], basis[j], next, basis[j + 1]);
    const length = Math.sqrt(column[k + 1]);
    for (let j = 0; j < k; j++) {
      const upper = column[j];
      column[j] = cosines[j] * upper + sines[j] * column[j + 1];
      column[j + 1] = cosines[j] * column[j + 1] - sines[j] * upper;
    }
    const diagonal = Math.hypot(column[k], length);
    if (!(diagonal > 0 && diagonal < Infinity)) return NaN;
    const cosine = (cosines[k] = column[k] / diagonal);
    const sine = (sines[k] = length / diagonal);
    column[k] = diagonal;
    rotated[k + 1] = -sine * rotated[k];
    rotated[k] *= cosine;
    scale(size, length > 0 ? 1 / length : 0, next, next);
    waxpby(size, sine * sine, residual, cosine * rotated[k + 1], next, residual);
    return maxNorm(size, residual);
  }

  /** Adds the best combination of the first `count` vectors. */
  private combine(count: number, x: Float64Array): void {
    const { hessenberg, rotated, basis } = this;
    for (let k = count - 1; k >= 0; k--) {
      const weight = rotated[k] / hessenberg[k][k];
      for (let j = 0; j < k; j++) rotated[j] -= weight * hessenberg[k][j];
      axpy(this.size, weight, basis[k], x);
    }
  }

  private vectorAt(k: number): Float64Array {
    return (this.basis[k] ??= this.arena.owning(() => vector(this.size)));
  }
}
