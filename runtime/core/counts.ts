/** The work that a solve has done so far. */
export interface Counts {
  steps: number;
  rejected: number;
  residuals: number;
  jacobians: number;
  factorizations: number;
  remeshings: number;
  /** Present once GMRES has been used. */
  krylov?: { preconditioner: string; linearIterations: number; linearFailures: number };
}

export function newCounts(): Counts {
  return { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
}
