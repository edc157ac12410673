import type { SolverContext } from "../nonlinear/context.js";
import { Radau } from "../integrators/radau/radau.js";
import type { Residual, System } from "../nonlinear/system.js";
import type { Point } from "../core/point.js";
import { STRETCH } from "./interval.js";

/** This only ends a hopeless case: steps that grow as a transient decays need far fewer. */
const MOST_ATTEMPTS = 5000;
/** The first step as a share of the way; and the shortest as a share of the local time, as at a pole. */
const STEP = { first: 1e-3, shortest: 1e-12 };

/**
 * Advances a point by `length` on a clock that starts at 0, where steps can be far shorter than t could show.
 * False, with the point unchanged, if the steps fail there too.
 */
export function integrateOnLocalClock(
  { system, tolerance, counts, matrix }: SolverContext,
  point: Point,
  length: number,
): boolean {
  const local = withOrigin(system, point.t);
  const radau = new Radau({ system: local, tolerance, counts, matrix: matrix.another(local) });
  let [t, h] = [0, STEP.first * length];
  tolerance.weigh(point.y);
  radau.restart(t, point.y, point.yp, h);
  for (let attempts = 0; attempts < MOST_ATTEMPTS && Math.abs(h) > STEP.shortest * Math.abs(t); attempts++) {
    const end = Math.abs(t + STRETCH * h) >= Math.abs(length) ? length : t + h;
    const error = radau.attempt(end);
    const step = radau.trial;
    h = (end - t) * (error <= 1 ? radau.accept(error) : radau.reject(error));
    if (error > 1) continue;
    t = end;
    tolerance.weigh(step.y);
    if (t !== length) continue;
    step.evaluate(t, point.y, point.yp);
    point.t += length;
    return true;
  }
  return false;
}

function withOrigin(system: System, origin: number): System {
  const { size, scale, shape, rhs, timePartial, constantMass, constantJacobian } = system;
  const shifted =
    (name: "residual" | "jacobian" | "mass"): Residual =>
    (t, y, yp, out) =>
      system[name](origin + t, y, yp, out);
  return {
    size,
    scale,
    shape,
    constantMass,
    constantJacobian,
    rhs: rhs && ((t, y, out) => rhs(origin + t, y, out)),
    timePartial: timePartial && ((t, y, yp, out) => timePartial(origin + t, y, yp, out)),
    residual: shifted("residual"),
    jacobian: shifted("jacobian"),
    mass: shifted("mass"),
  };
}
