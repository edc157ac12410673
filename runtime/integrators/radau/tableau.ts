/** Radau IIA with any odd number of stages: Hairer and Wanner, IV.5 and IV.8. Matrices are stored by rows. */
export interface Tableau {
  readonly stages: number;
  readonly c: Float64Array;
  /** A⁻¹, which takes the stages' offsets to h times their slopes. The converged solution depends on it alone, not on T. */
  readonly D: Float64Array;
  /** The eigenvalues of D: gamma, and then alpha and beta of each pair. */
  readonly eigenvalues: Float64Array;
  /** D = T Λ T⁻¹, with blocks [[alpha, -beta], [beta, alpha]] in Λ. Their rounding only slows Newton's method. */
  readonly T: Float64Array;
  readonly inverseT: Float64Array;
  /** Where in the step a polynomial through the start and the stages is least accurate. */
  readonly worstPlace: number;
}

type Complex = readonly [re: number, im: number];

/** Both iterations below converge quadratically, and reach rounding well within these counts for up to 7 stages. */
const NEWTON_PASSES = 6;
const WEIERSTRASS_PASSES = 12;

const tableaus = new Map<number, Tableau>();

/** Computed at first use. */
export function radauTableau(stages: number): Tableau {
  const tableau = tableaus.get(stages) ?? derive(stages);
  tableaus.set(stages, tableau);
  return tableau;
}

function derive(stages: number): Tableau {
  const c = nodesOf(stages);
  const D = differentiation(c);
  const roots = padePoles(stages);
  const columns = roots.flatMap((root, k) => {
    const vector = c.map((node) => eigenfunction(c, root, node));
    return k === 0 ? [vector.map(([re]) => re)] : [vector.map(([re]) => re), vector.map(([, im]) => -im)];
  });
  const T = c.map((_, i) => columns.map((column) => column[i]));
  return {
    stages,
    c: Float64Array.from(c),
    D: Float64Array.from(D.flat()),
    eigenvalues: Float64Array.from([roots[0][0], ...roots.slice(1).flat()]),
    T: Float64Array.from(T.flat()),
    inverseT: Float64Array.from(inverse(T).flat()),
    worstPlace: worstPlaceAmong(c),
  };
}

/** The zeros of Pₛ - Pₛ₋₁, Legendre's polynomials on [0, 1], by Newton's method from their asymptotic places. */
function nodesOf(stages: number): number[] {
  return Array.from({ length: stages }, (_, i) => {
    if (i === stages - 1) return 1;
    let x = -Math.cos((Math.PI * (i + 0.75)) / stages);
    for (let pass = 0; pass < NEWTON_PASSES; pass++) {
      let [below, value] = [1, x];
      for (let k = 1; k < stages; k++) [below, value] = [value, ((2 * k + 1) * x * value - k * below) / (k + 1)];
      x -= ((value - below) * (1 + x)) / (stages * (value + below));
    }
    return (1 + x) / 2;
  });
}

/** The slopes at the nodes of Lagrange's polynomials on 0 and the nodes. */
function differentiation(c: readonly number[]): number[][] {
  const gaps = c.map((node, i) => [node, ...c.filter((_, k) => k !== i).map((other) => node - other)]);
  const products = gaps.map((row) => row.reduce((product, gap) => product * gap));
  return c.map((node, i) =>
    c.map((other, j) =>
      i === j ? gaps[i].reduce((sum, gap) => sum + 1 / gap, 0) : products[i] / products[j] / (node - other),
    ),
  );
}

/**
 * The eigenvalues of D, which are the poles of the (s - 1, s) Padé approximant of exp, by Weierstrass's iteration.
 * The real one comes first, and then those with a positive imaginary part.
 */
function padePoles(stages: number): Complex[] {
  const monic = [1];
  for (let j = stages; j > 0; j--) monic.push((-monic[stages - j] * j * (2 * stages - j)) / (stages - j + 1));
  const middle = (stages - 1) / 2;
  const roots = Array.from({ length: stages }, (_, k): Complex => [stages, 2 * (k - middle)]);
  for (let pass = 0; pass < WEIERSTRASS_PASSES; pass++)
    for (const [k, z] of roots.entries()) {
      let [value, product]: Complex[] = [
        [0, 0],
        [1, 0],
      ];
      for (const coefficient of monic) value = minus(times(value, z), [-coefficient, 0]);
      for (const other of roots) if (other !== z) product = times(product, minus(z, other));
      roots[k] = minus(z, over(value, product));
    }
  return roots.sort((a, b) => a[1] - b[1]).slice(middle);
}

/** p = Σ M⁽ᵏ⁾ / λᵏ, with M the nodes' polynomial, has p′ = λ p at the nodes, and p(0) = 0 if λ is an eigenvalue. */
function eigenfunction(c: readonly number[], lambda: Complex, x: number): Complex {
  let taylor = [1];
  for (const node of c) taylor = [...taylor, 0].map((term, k, all) => term * (x - node) + (k > 0 ? all[k - 1] : 0));
  return taylor.reduceRight<Complex>((sum, term, k) => minus(times(sum, over([k + 1, 0], lambda)), [-term, 0]), [0, 0]);
}

/** Gauss and Jordan's elimination, with partial pivoting. */
function inverse(matrix: readonly number[][]): number[][] {
  const size = matrix.length;
  let rows = matrix.map((row, i) => [...row, ...row.map((_, j) => (i === j ? 1 : 0))]);
  for (let k = 0; k < size; k++) {
    for (let i = k + 1; i < size; i++)
      if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
    const pivot = rows[k].map((entry, _, row) => entry / row[k]);
    rows = rows.map((row, i) => (i === k ? pivot : row.map((entry, j) => entry - row[k] * pivot[j])));
  }
  return rows.map((row) => row.slice(size));
}

/** The largest |x (x - c₁) ⋯ (x - cₛ)| in the step's second half, to the nearest hundredth. */
function worstPlaceAmong(c: readonly number[]): number {
  const size = (x: number): number => Math.abs(c.reduce((product, node) => product * (x - node), x));
  let worst = 1;
  for (let k = 50; k < 100; k++) if (size(k / 100) > size(worst)) worst = k / 100;
  return worst;
}

function minus(a: Complex, b: Complex): Complex {
  return [a[0] - b[0], a[1] - b[1]];
}

function times(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

function over(a: Complex, b: Complex): Complex {
  const size = b[0] * b[0] + b[1] * b[1];
  return times(a, [b[0] / size, -b[1] / size]);
}
