import { Failure } from "../../core/failure.js";
import type { Counts } from "../../core/counts.js";

/** Counts the iterations of a solver, and its failures since the last accepted step. */
export class KrylovStatistics {
  private failures = 0;
  private stepsAtFailure = 0;

  /** After `mostFailures` in one step, a shorter step is not expected to help. */
  constructor(
    private readonly counts: Counts,
    private readonly mostFailures: number,
  ) {}

  /** Counts a solve. Returns false if it was the last failure allowed. */
  record(preconditioner: string, iterations: number, hasConverged: boolean): boolean {
    const { counts } = this;
    const krylov = (counts.krylov ??= { preconditioner, linearIterations: 0, linearFailures: 0 });
    krylov.preconditioner = preconditioner;
    krylov.linearIterations += iterations;
    if (hasConverged) return true;
    krylov.linearFailures++;
    this.failures = counts.steps === this.stepsAtFailure ? this.failures + 1 : 1;
    this.stepsAtFailure = counts.steps;
    return this.failures < this.mostFailures;
  }
}

export function unconverged(hint: string): Failure {
  return new Failure(
    "linear",
    `GMRES does not converge on these equations. They may be singular, as where a field has a condition on its flux at every boundary and no time derivative. If they are not, ${hint}.`,
  );
}
