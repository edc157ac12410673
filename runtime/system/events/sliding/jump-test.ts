import { irregular } from "../../../core/irregular.js";
import { vector } from "../../../core/vectors.js";
import type { BoundModel } from "../../bound-model.js";
import type { Modes } from "../modes.js";

/** A true jump changes by less than this share of itself when the point moves by its tolerance. */
export const STEADY = 0.5;

/** Tells a jump from a kink that was written with `if`, at far less cost than asking whether the solution slides. */
export class JumpTest {
  private readonly g: Float64Array;
  private readonly moved: Float64Array;
  private readonly here: Float64Array;
  private readonly there: Float64Array;
  private readonly spare: Float64Array;

  constructor(
    private readonly bound: BoundModel,
    private readonly modes: Modes,
  ) {
    const rows = bound.equations.rows.end;
    [this.here, this.there, this.spare] = [vector(rows), vector(rows), vector(rows)];
    [this.g, this.moved] = [vector(modes.count), vector(bound.instance.size)];
  }

  /** At a point on the threshold of switch `k`. Across a kink, the difference grows with the distance from that. */
  jumpsAt(k: number): boolean {
    const { modes, g, moved, here, there } = this;
    const { point, atol, context } = this.bound;
    const { y } = point;
    for (let i = 0; i < y.length; i++)
      moved[i] = y[i] + (0.5 + irregular(i)) * (atol[i] + context.tolerance.rtol * Math.abs(y[i]));
    modes.evaluate(point.t, y, point.yp, g);
    const level = modes.levelNear(k, g[k]);
    const other = modes.beside(k, level, modes.beside(k, level, 1) === modes.values[k] ? -1 : 1);
    this.difference(k, other, y, here);
    this.difference(k, other, moved, there);
    return here.some((jump, row) => Math.abs(there[row] - jump) < STEADY * Math.abs(jump));
  }

  private difference(k: number, other: number, y: Float64Array, out: Float64Array): void {
    const { modes, spare } = this;
    const { equations, point } = this.bound;
    const mode = modes.values[k];
    equations.residual(point.t, y, point.yp, out);
    modes.values[k] = other;
    equations.residual(point.t, y, point.yp, spare);
    modes.values[k] = mode;
    for (let row = 0; row < out.length; row++) out[row] -= spare[row];
  }
}
