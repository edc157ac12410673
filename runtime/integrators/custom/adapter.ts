import { OptionError } from "../../core/errors.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import type { Fault, Integrator } from "../integrator.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { DenseOutput } from "../../core/dense-output.js";
import { Point } from "../../core/point.js";
import { allFinite, copy, vector } from "../../core/vectors.js";
import type { CustomIntegrator, CustomMethod } from "./method.js";

const SAFETY = 0.9;
const [LEAST_FACTOR, MOST_FACTOR] = [0.2, 5];

/** Gives a caller's method step control, and Hermite's cubic between its steps. */
export class CustomAdapter implements Integrator {
  readonly firstErrorOrder: number;
  readonly trial: DenseOutput;
  readonly history: DenseOutput;
  readonly errorVector: Float64Array;
  fault: Fault = "error";
  private readonly inner: CustomIntegrator;
  private readonly form: ExplicitForm | undefined;
  private from: Point;
  private to: Point;

  constructor(
    private readonly context: SolverContext,
    method: CustomMethod,
  ) {
    const { system, matrix, counts } = context;
    const { size } = system;
    const form = (this.form = method.explicit ? explicitForm(context) : undefined);
    this.firstErrorOrder = Math.max(method.errorOrder, 2);
    [this.trial, this.history] = [new DenseOutput(size, 4), new DenseOutput(size, 4)];
    [this.from, this.to, this.errorVector] = [new Point(size), new Point(size), vector(size)];
    this.inner = method.create({
      size,
      residual(t, y, yp, out) {
        counts.residuals++;
        system.residual(t, y, yp, out);
      },
      slope(t, y, out) {
        if (!form)
          throw new OptionError(`To use \`slope\`, the method \`${method.name}\` must say \`explicit: true\`.`);
        form.slope(t, y, out);
      },
      factor({ t, y, yp }, shift) {
        matrix.evaluate(t, y, yp);
        return matrix.factor(shift);
      },
      solve: (x) => matrix.real.solve(x),
    });
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    const { from } = this;
    from.t = t;
    copy(y, from.y);
    copy(yp, from.yp);
    this.form?.refresh(t, from.y);
    this.history.setLine(t, h, y, yp);
    this.inner.restart?.();
  }

  resume(history: DenseOutput): void {
    const { y, yp } = this.to;
    history.evaluate(history.end, y, yp);
    this.restart(history.end, y, yp, history.h);
  }

  attempt(t: number): number {
    const { from, to, errorVector } = this;
    to.t = t;
    // What a method forgets to write must not pass for an answer.
    to.all.fill(NaN);
    errorVector.fill(NaN);
    const isMade = this.inner.attempt(from, to, errorVector);
    if (typeof isMade !== "boolean") throw new OptionError("A method's `attempt` must return true or false.");
    const error = isMade && allFinite(to.all) ? this.context.tolerance.measure(errorVector, to.y) : NaN;
    this.fault = !isMade ? "divergence" : error >= 0 ? "error" : "not-finite";
    if (error <= 1) this.interpolate();
    return error >= 0 ? error : Infinity;
  }

  accept(error: number): number {
    [this.from, this.to] = [this.to, this.from];
    this.history.copyShape(this.trial);
    copy(this.trial.coefficients, this.history.coefficients);
    this.inner.accept?.();
    return this.factorFor(error);
  }

  reject(error: number): number {
    return Math.min(this.factorFor(error), SAFETY);
  }

  private factorFor(error: number): number {
    return Math.max(LEAST_FACTOR, Math.min(SAFETY * error ** (-1 / this.firstErrorOrder), MOST_FACTOR));
  }

  /** Divided differences on the nodes 0, 0, -1, -1. */
  private interpolate(): void {
    const { from, to, trial } = this;
    const { size, coefficients } = trial;
    const h = to.t - from.t;
    [trial.end, trial.h, trial.degree] = [to.t, h, 3];
    trial.nodes.fill(-1, 2);
    for (let i = 0; i < size; i++) {
      const [chord, last, first] = [to.y[i] - from.y[i], h * to.yp[i], h * from.yp[i]];
      coefficients[i] = to.y[i];
      coefficients[size + i] = last;
      coefficients[2 * size + i] = last - chord;
      coefficients[3 * size + i] = last - 2 * chord + first;
    }
    this.form?.complete(trial);
  }
}
