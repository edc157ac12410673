import { Failure } from "../../core/failure.js";
import type { Counts } from "../../core/counts.js";

/** Counts the iterations of a solver, and its failures since the last step that stood. */
export class KrylovStatistics {
  private failures = 0;
  private stepsAtFailure = 0;

  /** Shorter steps get `patience` failures in which to help. */
  constructor(
    private readonly counts: Counts,
    private readonly patience: number,
  ) {}

  /** Returns whether there is still hope. */
  enter(preconditioner: string, iterations: number, hasConverged: boolean): boolean {
    const { counts } = this;
    const krylov = (counts.krylov ??= { preconditioner, linearIterations: 0, linearFailures: 0 });
    krylov.preconditioner = preconditioner;
    krylov.linearIterations += iterations;
    if (hasConverged) return true;
    krylov.linearFailures++;
    this.failures = counts.steps === this.stepsAtFailure ? this.failures + 1 : 1;
    this.stepsAtFailure = counts.steps;
    return this.failures < this.patience;
  }
}

export function unconverged(mend: string): Failure {
  return new Failure(
    "linear",
    `GMRES does not converge on these equations. They may be singular, as where a field has a condition on its flux at every boundary and no time derivative. If they are not, ${mend}.`,
  );
}
