import { BoundModel } from "../../../runtime/system/bound-model.js";
import { Initializer } from "../../../runtime/system/start/initializer.js";
import { prepare } from "../../../runtime/analysis/integration.js";
import { newCounts } from "../../../runtime/core/counts.js";
import type { Integrator } from "../../../runtime/integrators/integrator.js";
import type { SolverContext } from "../../../runtime/nonlinear/context.js";
import { DenseOutput } from "../../../runtime/core/dense-output.js";
import { compiled } from "../../support.js";

/** A viscous shock on a moving mesh. At the end, its middle is at the probe. */
export const MOVING_FRONT = `
  domain x in 0 .. 1 { points = 61 }
  remesh x
  var u(x) = (1 - tanh((x - 0.3) / 0.04)) / 2
  u' + diff(u^2 / 2, x) = 0.01 * diff(u, x, 2)
  at x = 0: u = 1
  at x = 1: u = 0
  output probe = u(0.6)
  time 0 .. 0.6`;

/** A model at its consistent start, for tests that step an integrator without the driver. */
export function setUp(text: string, rtol: number, atol = rtol, linear: "auto" | "dense" = "auto"): BoundModel {
  const { instance, settings } = prepare(compiled(`${text}\n time 0 .. 1`), { rtol, atol, linear });
  const bound = new BoundModel(instance, settings, newCounts());
  new Initializer(bound).start();
  bound.context.tolerance.weigh(bound.point.y);
  return bound;
}

/** The polynomial through an exact solution at t = h * nodes. */
export function pieceThrough(exact: (t: number) => number[], h: number, nodes: number[]): DenseOutput {
  const differences = nodes.map((node) => exact(h * node));
  for (let j = 1; j < nodes.length; j++)
    for (let k = nodes.length - 1; k >= j; k--)
      differences[k] = differences[k].map((value, i) => (value - differences[k - 1][i]) / (nodes[k] - nodes[k - j]));
  const piece = new DenseOutput(differences[0].length, nodes.length);
  [piece.end, piece.h, piece.degree] = [0, h, nodes.length - 1];
  piece.nodes.set(nodes);
  piece.coefficients.set(differences.flat());
  return piece;
}

/** Steps to `until` under the method's own control, and returns the degree of each step's polynomial. */
export function degreesOf(
  Method: new (context: SolverContext) => Integrator,
  bound: BoundModel,
  until: number,
): number[] {
  const { point, context } = bound;
  const integrator = new Method(context);
  const degrees: number[] = [];
  let h = 1e-7;
  integrator.restart(0, point.y, point.yp, h);
  for (let t = 0; t < until;) {
    const error = integrator.attempt(t + h);
    if (error <= 1) {
      t += h;
      degrees.push(integrator.trial.degree);
      context.tolerance.weigh(integrator.trial.y);
      h *= integrator.accept(error);
    } else h *= integrator.reject(error);
  }
  return degrees;
}
