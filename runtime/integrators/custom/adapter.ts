import type { DenseOutput } from "../../core/dense-output.js";
import { OptionError } from "../../core/errors.js";
import { Point } from "../../core/point.js";
import { addressOf, allFinite, copy, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { IntegratorBase } from "../base.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import type { Integrator } from "../integrator.js";
import { STANDARD_CONTROL, type StepControl } from "../step-controller.js";
import type { CustomIntegrator, CustomMethod, MethodTools } from "./method.js";

/** Nothing is known of the method, so its step changes by a factor of 5 at most. */
const CONTROL: StepControl = {
  ...STANDARD_CONTROL,
  mostRatio: 5,
  mostAfterRejection: 5,
  leastRetry: 0.2,
  afterFailure: 0.2,
};
const NODES = [0, 0, -1];

/** Gives a caller's method step control, and Hermite's cubic between its steps. */
export class CustomAdapter extends IntegratorBase implements Integrator {
  readonly firstErrorOrder: number;
  readonly errorVector: Float64Array;
  private readonly inner: CustomIntegrator;
  private readonly form: ExplicitForm | undefined;
  private from: Point;
  private to: Point;

  constructor(context: SolverContext, method: CustomMethod) {
    super(context, NODES.length + 1, CONTROL);
    const { size } = context.system;
    this.form = method.explicit ? explicitForm(context) : undefined;
    this.firstErrorOrder = Math.max(method.errorOrder, 2);
    [this.from, this.to, this.errorVector] = [new Point(size), new Point(size), vector(size)];
    this.inner = method.create(toolsFor(context, method.name, this.form));
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    const { from } = this;
    from.t = t;
    copy(y, from.y);
    copy(yp, from.yp);
    super.restart(t, y, yp, h);
  }

  override resume(history: DenseOutput): void {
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
    if (!isMade) return this.failed("divergence");
    const error = this.estimated(allFinite(to.all) ? this.context.tolerance.measure(errorVector, to.y) : NaN);
    if (error <= 1) this.interpolate(this.aim(t, NODES.length, NODES));
    return error;
  }

  accept(error: number): number {
    [this.from, this.to] = [this.to, this.from];
    this.advance();
    this.inner.accept?.();
    return this.controller.accept(this.controller.elementary(error, this.firstErrorOrder));
  }

  protected begin(): void {
    this.form?.refresh(this.from.t, this.from.y);
    this.inner.restart?.();
  }

  /** Divided differences on the nodes 0, 0, -1, -1. */
  private interpolate(h: number): void {
    const { from, to, trial } = this;
    const { size, coefficients } = trial;
    for (let i = 0; i < size; i++) {
      const chord = to.y[i] - from.y[i];
      const tangent = h * to.yp[i];
      coefficients[i] = to.y[i];
      coefficients[size + i] = tangent;
      coefficients[2 * size + i] = tangent - chord;
      coefficients[3 * size + i] = tangent - 2 * chord + h * from.yp[i];
    }
    this.form?.complete(trial);
  }
}

/** WebAssembly cannot reach the method's own vectors, so these tools work on copies of them in the solve's memory. */
function toolsFor(
  { system, matrix, counts }: SolverContext,
  name: string,
  form: ExplicitForm | undefined,
): MethodTools {
  const { size } = system;
  const [values, slopes, results] = [vector(size), vector(size), vector(size)];
  const placeOf = (own: Float64Array, spare: Float64Array): Float64Array =>
    addressOf(own) || !addressOf(spare) ? own : spare;
  const transfer = (from: Float64Array, to: Float64Array): Float64Array => {
    if (from !== to) for (let i = 0; i < size; i++) to[i] = from[i];
    return to;
  };
  const copyIn = (own: Float64Array, spare: Float64Array): Float64Array => transfer(own, placeOf(own, spare));
  return {
    size,
    residual(t, y, yp, out) {
      const result = placeOf(out, results);
      counts.residuals++;
      system.residual(t, copyIn(y, values), copyIn(yp, slopes), result);
      transfer(result, out);
    },
    slope(t, y, out) {
      if (!form) throw new OptionError(`To use \`slope\`, the method \`${name}\` must say \`explicit: true\`.`);
      const state = copyIn(y, values);
      const result = placeOf(out, results);
      form.slope(t, state, result);
      // Auxiliary unknowns have been given their values.
      if (!system.rhs) transfer(state, y);
      transfer(result, out);
    },
    factor({ t, y, yp }, shift) {
      matrix.evaluate(t, copyIn(y, values), copyIn(yp, slopes));
      return matrix.factor(shift);
    },
    solve(x) {
      const result = copyIn(x, results);
      matrix.factors.solve(result);
      transfer(result, x);
    },
  };
}
