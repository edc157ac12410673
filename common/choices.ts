/** The values of the options `method` and `linear`, which both a model and a caller may set. */
export const METHODS = [
  "auto",
  "radau",
  "bdf",
  "rosenbrock",
  "dopri5",
  "adams",
  "theta",
  "theta-switch",
  "blend",
  "rkc",
] as const;
export const LINEAR_SOLVERS = [
  "auto",
  "dense",
  "band",
  "sparse",
  "gmres",
  "gmres-jacobi",
  "gmres-matrix-free",
] as const;

export type Method = (typeof METHODS)[number];
export type Linear = (typeof LINEAR_SOLVERS)[number];

/** Below this, rounding alone would exceed the tolerance. */
export const TIGHTEST_RTOL = 1e-14;

/** What each numeric solve option must be: a test, and the words for it. */
export const NUMERIC_OPTIONS = {
  rtol: [(value: number): boolean => value >= TIGHTEST_RTOL && value < 1, `at least ${TIGHTEST_RTOL} and less than 1`],
  atol: [(value: number): boolean => value > 0 && value < Infinity, "a positive number"],
  until: [(value: number): boolean => Number.isFinite(value), "a finite number"],
  maxStep: [(value: number): boolean => value > 0, "a positive number"],
  threads: [
    (value: number): boolean => Number.isInteger(value) && value >= 1 && value <= 1024,
    "a whole number from 1 to 1024",
  ],
} as const;
