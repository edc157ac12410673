import { inOrdinaryMemory } from "../core/allocation.js";
import { DEFAULT_STEPS } from "../driver/interval.js";
import { BoundModel } from "../system/bound-model.js";
import { Initializer } from "../system/start/initializer.js";
import { Failure } from "../core/failure.js";
import { OptionError } from "../core/errors.js";
import { prepare } from "./integration.js";
import { newCounts } from "../core/counts.js";
import { checkNames, type SolveOptions } from "./options.js";
import type { Model } from "../core/contract.js";
import type { AnyModel } from "../system/instance.js";
import { solve } from "./solve.js";

/** A model as F(t, y, y′) = 0, in plain vectors, for another solver to use. */
export interface ImplicitEquations {
  readonly size: number;
  /** The modeller's name for a component of y. */
  nameOf(unknown: number): string;
  readonly interval: readonly [start: number, end: number];
  /** Consistent values at the start of the interval. */
  readonly y0: Float64Array;
  readonly yp0: Float64Array;
  /** Row `i` of both Jacobians has the entries `rowStart[i]` to `rowStart[i + 1] - 1`, in ascending `columns`. */
  readonly pattern: { readonly rowStart: Int32Array; readonly columns: Int32Array };
  residual(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void;
  /** Writes ∂F/∂y and ∂F/∂y′, one number for each entry of the pattern. */
  jacobians(t: number, y: Float64Array, yp: Float64Array, dFdy: Float64Array, dFdyp: Float64Array): void;
}

/** Binds a model's generated functions to its parameters and meshes. Its events are left out. Throws as `solve` does. */
export function equationsOf<Params>(
  model: Model<Params, unknown>,
  options: Pick<SolveOptions<NoInfer<Params>>, "params" | "points"> = {},
): ImplicitEquations {
  checkNames(options, ["params", "points"]);
  return inOrdinaryMemory(() => bind(model, options));
}

function bind(model: AnyModel, options: Pick<SolveOptions, "params" | "points">): ImplicitEquations {
  const { instance, settings } = prepare(model, options);
  const bound = new BoundModel(instance, settings, newCounts());
  const initializer = new Initializer(bound);
  const { point } = bound;
  const { system } = bound.context;
  try {
    initializer.start();
  } catch (error) {
    // A solve fails at the same place, and throws the `SolveError` that callers know.
    if (error instanceof Failure) solve(model, options);
    throw error;
  }
  bound.selectStates();
  initializer.completeDerivatives((settings.until - point.t || 1) / DEFAULT_STEPS);
  const { rowStart, columns } = system.shape.pattern;
  const { size } = system;
  return {
    size,
    nameOf: (unknown) => instance.nameOf(unknown),
    interval: [instance.startTime, settings.until],
    y0: point.y.slice(),
    yp0: point.yp.slice(),
    pattern: { rowStart: rowStart.slice(), columns: columns.slice() },
    residual(t, y, yp, out) {
      checkVector("y", y, size);
      checkVector("yp", yp, size);
      checkVector("out", out, size);
      system.residual(t, y, yp, out);
    },
    jacobians(t, y, yp, dFdy, dFdyp) {
      checkVector("y", y, size);
      checkVector("yp", yp, size);
      checkVector("dFdy", dFdy, columns.length);
      checkVector("dFdyp", dFdyp, columns.length);
      system.jacobian(t, y, yp, dFdy.fill(0));
      system.mass(t, y, yp, dFdyp.fill(0));
    },
  };
}

/** Generated code would read past a short vector unnoticed. */
function checkVector(name: string, vector: Float64Array, length: number): void {
  if (vector?.length !== length) throw new OptionError(`\`${name}\` must be a Float64Array of length ${length}.`);
}
