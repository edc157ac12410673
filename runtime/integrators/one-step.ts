import type { Fault } from "./integrator.js";
import type { SolverContext } from "../nonlinear/context.js";
import { DenseOutput } from "../core/dense-output.js";

/** What the methods share that need only the last value: two polynomials on fixed nodes, which swap at each step. */
export abstract class OneStep {
  trial: DenseOutput;
  fault: Fault = "error";
  protected last: DenseOutput;
  /** Whether the step now being tried has failed before. */
  protected wasRejected = false;

  /** `nodes` has one entry for each degree of the polynomial. */
  constructor(
    protected readonly context: SolverContext,
    private readonly nodes: readonly number[],
  ) {
    this.last = new DenseOutput(context.system.size, nodes.length + 1);
    this.trial = new DenseOutput(context.system.size, nodes.length + 1);
    this.setNodes(this.trial);
  }

  get history(): DenseOutput {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    this.last.setLine(t, h, y, yp);
    this.setNodes(this.last);
    this.wasRejected = false;
    this.begin();
  }

  resume(history: DenseOutput): void {
    this.last.copyShape(history);
    this.last.coefficients.set(history.coefficients);
    this.begin();
  }

  /** Makes ready to step from the end of `last`, where the equations may have changed. */
  protected abstract begin(): void;

  /** Aims the trial at `end`, and returns the step. */
  protected aim(end: number): number {
    const { trial } = this;
    trial.end = end;
    trial.degree = this.nodes.length;
    return (trial.h = end - this.last.end);
  }

  /** What `attempt` returns for an error that may be NaN. */
  protected verdict(error: number): number {
    this.fault = error < Infinity ? "error" : "not-finite";
    return error < Infinity ? error : Infinity;
  }

  protected advance(): void {
    const { trial } = this;
    this.trial = this.last;
    this.last = trial;
    this.wasRejected = false;
  }

  private setNodes(piece: DenseOutput): void {
    for (let j = 0; j < this.nodes.length; j++) piece.nodes[j] = this.nodes[j];
  }
}
