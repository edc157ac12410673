import type { MatrixShape } from "../linear/solver.js";
import type { StraightLineLU } from "../problem.js";
import type { BoundEquations } from "./equations.js";
import type { Instance } from "./instance.js";

export type Residual = (t: number, y: Float64Array, yp: Float64Array, out: Float64Array) => void;

/** A square system F(t, y, y′) = 0 of index at most one: all that an integrator sees of a model. */
export interface System {
  readonly size: number;
  /** A new object whenever the pattern changes. */
  readonly shape: MatrixShape;
  readonly residual: Residual;
  /** Present if F is y′ - f(t, y); writes f. */
  readonly rhs: ((t: number, y: Float64Array, out: Float64Array) => void) | undefined;
  /** ∂F/∂y and ∂F/∂y′, on the shape's pattern. Each `out` must start as zeros and be used for nothing else. */
  readonly jacobian: Residual;
  readonly mass: Residual;
  /** ∂F/∂t, absent if the equations do not hold the time. `out` is as for `jacobian`. */
  readonly timePartial: Residual | undefined;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
  readonly lu: StraightLineLU | undefined;
  /** Index reduction made it, so some unknowns with derivatives in the model have none here. */
  readonly isReduced?: true;
  readonly labels?: Labels;
}

/** What the modeller knows of a system's unknowns. */
export interface Labels {
  nameOf(unknown: number): string;
  isAuxiliary(unknown: number): boolean;
}

/** The system of a model that needed no index reduction. */
export function plainSystem(instance: Instance, equations: BoundEquations, scale: Float64Array): System {
  const { model, data, size, modes } = instance;
  const { pattern, inMass } = equations.sparsity;
  const { rhs: f, timePartial, constantMass, constantJacobian, lu } = model;
  let rhs: System["rhs"] = f && ((t, y, out) => f(t, y, data, out));
  if (f && modes) {
    const evaluation = (t: number, y: Float64Array, _: Float64Array, values: Float64Array, out: Float64Array): void =>
      f(t, y, values, out);
    rhs = (t, y, out) => equations.evaluate(evaluation, t, y, y, out);
  }
  return {
    size,
    shape: { size, pattern, inMass, scale },
    residual: (t, y, yp, out) => equations.residual(t, y, yp, out),
    rhs,
    jacobian: (t, y, yp, out) => equations.jacobian(t, y, yp, out),
    mass: (t, y, yp, out) => equations.mass(t, y, yp, out),
    timePartial: timePartial && ((t, y, yp, out) => equations.evaluate(timePartial, t, y, yp, out)),
    labels: instance,
    constantMass,
    constantJacobian,
    lu,
  };
}
