/** The basis restarts at this many vectors, or at fewer if they would hold more numbers than this. */
const BASIS = { most: 30, least: 8, numbers: 2 ** 26 };
/** The iteration has failed if a whole basis leaves this share of the residual, or after this many products. */
const STAGNANT = 0.97;
const MOST_ITERATIONS = 3000;

export type Product = (x: Float64Array, out: Float64Array) => void;

/**
 * Restarted GMRES (Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 1986). It minimises the residual's length, but
 * stops by its largest entry, as error control does, and so carries the residual itself along.
 */
export class Gmres {
  /** The products made since the caller last set this to 0. */
  iterations = 0;
  private readonly restart: number;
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
    let largest = largestEntry(residual);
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

  /** Returns the residual's length, whose square might not be a double. */
  private begin(residual: Float64Array, largest: number): number {
    const first = this.vectorAt(0);
    let sum = 0;
    for (let i = 0; i < first.length; i++) sum += (residual[i] / largest) ** 2;
    const length = (this.rotated[0] = largest * Math.sqrt(sum));
    for (let i = 0; i < first.length; i++) first[i] = residual[i] / length;
    return length;
  }

  /** One step of Arnoldi's process. Returns the largest entry of the new residual, or NaN. */
  private extend(product: Product, k: number, residual: Float64Array): number {
    const { basis, cosines, sines, rotated } = this;
    const column = this.hessenberg[k];
    const next = this.vectorAt(k + 1);
    this.iterations++;
    product(basis[k], next);
    let squares = 0;
    for (let j = 0; j <= k; j += j + 3 <= k ? 4 : 1)
      squares = j + 3 <= k ? removeFour(basis, j, next, column) : removeOne(basis, j, next, column);
    const length = Math.sqrt(squares);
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
    return advance(next, length > 0 ? 1 / length : 0, residual, sine * sine, cosine * rotated[k + 1]);
  }

  /** Adds the best combination of the first `count` vectors. */
  private combine(count: number, x: Float64Array): void {
    const { hessenberg, rotated, basis } = this;
    for (let k = count - 1; k >= 0; k--) {
      const weight = rotated[k] / hessenberg[k][k];
      for (let j = 0; j < k; j++) rotated[j] -= weight * hessenberg[k][j];
      addMultiple(weight, basis[k], x);
    }
  }

  private vectorAt(k: number): Float64Array {
    return (this.basis[k] ??= new Float64Array(this.size));
  }
}

/** NaN if any entry is. */
export function largestEntry(x: Float64Array): number {
  let largest = 0;
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const size = Math.abs(x[i]);
    if (size > largest) largest = size;
    sum += size;
  }
  return sum >= 0 ? largest : NaN;
}

export function addMultiple(factor: number, x: Float64Array, out: Float64Array): void {
  for (let i = 0; i < x.length; i++) out[i] += factor * x[i];
}

/** Scales `next` by `unit`, and replaces the residual by a combination of the two. Returns its largest entry. */
function advance(next: Float64Array, unit: number, residual: Float64Array, kept: number, added: number): number {
  let largest = 0;
  for (let i = 0; i < next.length; i++) {
    const size = Math.abs((residual[i] = kept * residual[i] + added * (next[i] *= unit)));
    if (size > largest) largest = size;
  }
  return largest;
}

/** Takes from `x` its part along vector `j`, and notes that in `parts`. Returns the squared length of what is left. */
function removeOne(basis: readonly Float64Array[], j: number, x: Float64Array, parts: Float64Array): number {
  const a = basis[j];
  let part = 0;
  for (let i = 0; i < x.length; i++) part += a[i] * x[i];
  parts[j] = part;
  let squares = 0;
  for (let i = 0; i < x.length; i++) {
    const left = (x[i] -= part * a[i]);
    squares += left * left;
  }
  return squares;
}

/** The same for four vectors, in a quarter of the passes. */
function removeFour(basis: readonly Float64Array[], j: number, x: Float64Array, parts: Float64Array): number {
  const a = basis[j];
  const b = basis[j + 1];
  const c = basis[j + 2];
  const d = basis[j + 3];
  let inA = 0;
  let inB = 0;
  let inC = 0;
  let inD = 0;
  for (let i = 0; i < x.length; i++) {
    const value = x[i];
    inA += a[i] * value;
    inB += b[i] * value;
    inC += c[i] * value;
    inD += d[i] * value;
  }
  parts.set([inA, inB, inC, inD], j);
  let squares = 0;
  for (let i = 0; i < x.length; i++) {
    const left = (x[i] -= inA * a[i] + inB * b[i] + (inC * c[i] + inD * d[i]));
    squares += left * left;
  }
  return squares;
}
