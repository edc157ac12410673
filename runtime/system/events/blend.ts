import { lasting } from "../../core/vectors.js";
import type { BoundEquations } from "../equations.js";

/** Calls `add` for each of several sets of modes, while those are held, with weights that sum to 1. */
export type Mixture = (add: (weight: number) => void) => void;

/** A stand-in for `equations.evaluate` that takes a weighted mean over several sets of modes. It wraps the present one. */
export function blendOf(equations: BoundEquations, mixture: Mixture): BoundEquations["evaluate"] {
  const inner = equations.blend;
  let sum = lasting(0);
  return (evaluation, t, y, yp, out) => {
    const outer = equations.blend;
    if (sum.length < out.length) sum = lasting(out.length);
    sum.fill(0, 0, out.length);
    equations.blend = inner;
    try {
      mixture((weight) => {
        equations.evaluate(evaluation, t, y, yp, out);
        for (let i = 0; i < out.length; i++) sum[i] += weight * out[i];
      });
    } finally {
      equations.blend = outer;
    }
    for (let i = 0; i < out.length; i++) out[i] = sum[i];
  };
}
