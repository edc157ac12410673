/** The most that a workshop holds: unknowns, entries of the factors, and products in one factorisation. */
export enum Most {
  unknowns = 4000,
  entries = 40_000,
  products = 400_000,
  stages = 7,
}

/** The vectors, by number. Each of the first four kinds has one for each of Radau's stages. */
export enum Vector {
  residuals = 0,
  values = 7,
  slopes = 14,
  offsets = 21,
  start = 28,
  weights = 29,
  atol = 30,
  /** Every bit is set for each unknown, and none beyond. It keeps stale numbers out of the last pair. */
  mask = 31,
  spare = 32,
  count = 33,
}

/** In bytes. */
export enum Length {
  /** An odd number of cache lines, so that vectors do not evict one another. */
  vector = 503 * 64,
  /** The nodes of a step's polynomial, and then its coefficients. */
  nodes = 64,
  piece = nodes + 8 * vector,
  /** For 3, 5 or 7 stages: `worstPlace`, the nodes and the eigenvalues. */
  facts = 128,
  /** A record of the tables. An entry of the factors takes one of these for the real matrix, and one for each complex one. */
  record = 16,
}

/** Where things lie in a workshop's memory. All is fixed, so that the code holds its addresses as constants. */
export enum Address {
  /** The bytes of a vector that are in use, as a whole number. */
  used = 0,
  facts = 64,
  constants = 512,
  vectors = 4096,
  pieces = vectors + Vector.count * Length.vector,
  /** The solution as it is found, laid out like the factors. */
  solution = pieces + 2 * Length.piece,
  steps = solution + 4 * Length.record * Most.unknowns,
  dFdy = steps + Length.record * Most.unknowns,
  dFdyp = dFdy + 8 * Most.entries + 64,
  entries = dFdyp + 8 * Most.entries + 64,
  factors = entries + Length.record * Most.entries,
  products = factors + 4 * Length.record * Most.entries,
  end = products + 8 * Most.products,
}

/** What becomes of an entry of the factors once its products are taken off. An entry of L has its pivot's place instead. */
export enum Role {
  upper = -1,
  pivot = -2,
}

export const PAGES = Math.ceil(Address.end / 65_536);

export function addressOf(vector: number): number {
  return Address.vectors + vector * Length.vector;
}
