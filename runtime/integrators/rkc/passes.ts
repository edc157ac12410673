import type { Accelerator } from "../../backend/grid-kernel.js";
import type { ExplicitForm } from "../explicit-form.js";
import type { HermiteOutput } from "../../core/hermite-output.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { ChebyshevTable } from "./table.js";

/** Fewer unknowns than this are not worth a job for the kernels' threads. */
const FEWEST_FOR_PASS = 2000;

/** The passes over all unknowns that a step of RKC is made of. */
export class Passes {
  constructor(
    protected readonly context: SolverContext,
    private readonly form: ExplicitForm,
  ) {}

  /** out = start + weight * startSlope */
  advance({ start, startSlope }: HermiteOutput, weight: number, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = start[i] + weight * startSlope[i];
  }

  /** The stage that `table` is at, from the two before it. `newer` is that at time `t`, and `out` may be `older`. */
  stage(
    step: HermiteOutput,
    table: ChebyshevTable,
    t: number,
    newer: Float64Array,
    older: Float64Array,
    out: Float64Array,
  ): void {
    const { start, startSlope, slope, h } = step;
    const { mu, nu } = table;
    const slopeWeight = h * table.muTilde;
    const firstWeight = h * table.gammaTilde;
    this.form.slope(t, newer, slope);
    for (let i = 0; i < out.length; i++) {
      const y = start[i];
      out[i] = y + (mu * (newer[i] - y) + nu * (older[i] - y) + firstWeight * startSlope[i] + slopeWeight * slope[i]);
    }
  }

  /** The sum of the squares of the cubic's leading coefficient, in units of the tolerance, over some unknowns. */
  squares(step: HermiteOutput, from: number, to: number): number {
    const { rtol, atol, weights } = this.context.tolerance;
    let sum = 0;
    for (let i = from; i < to; i++) {
      const term = step.cubic(i) * Math.min(weights[i], 1 / (atol[i] + rtol * Math.abs(step.y[i])));
      sum += term * term;
    }
    return sum;
  }
}

/** The same in WebAssembly, on threads, with each stage made in the loop that computes its slope. */
export class FusedPasses extends Passes {
  constructor(
    context: SolverContext,
    form: ExplicitForm,
    private readonly accelerator: Accelerator,
  ) {
    super(context, form);
    if (accelerator.atol !== context.tolerance.atol) accelerator.atol.set(context.tolerance.atol);
  }

  override advance({ start, startSlope }: HermiteOutput, weight: number, out: Float64Array): void {
    this.accelerator.pass("advance", 0, out.length, [out, start, startSlope], weight);
  }

  override stage(
    step: HermiteOutput,
    table: ChebyshevTable,
    t: number,
    newer: Float64Array,
    older: Float64Array,
    out: Float64Array,
  ): void {
    this.context.counts.residuals++;
    this.accelerator.stage(t, step.h, table, step.start, step.startSlope, newer, older, out);
  }

  override squares(step: HermiteOutput, from: number, to: number): number {
    const { start, y, startSlope, slope, h } = step;
    const { atol } = this.accelerator;
    const { rtol } = this.context.tolerance;
    const even = to - from < FEWEST_FOR_PASS ? 0 : (to - from) & ~1;
    let sum = even && this.accelerator.pass("squares", from, even, [start, y, startSlope, slope, atol], rtol, h);
    for (let i = from + even; i < to; i++)
      sum += (step.cubic(i) / (atol[i] + rtol * Math.max(Math.abs(start[i]), Math.abs(y[i])))) ** 2;
    return sum;
  }
}
