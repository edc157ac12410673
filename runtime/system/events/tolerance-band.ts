import type { Tolerance } from "../../core/tolerance.js";
import { vector } from "../../core/vectors.js";

/** How far some functions of the state move when the state is off by its tolerance. Within that, their sign is noise. */
export class ToleranceBand {
  readonly widths: Float64Array;
  private readonly moved: Float64Array;
  private readonly here: Float64Array;
  private readonly there: Float64Array;

  constructor(
    count: number,
    private readonly evaluate: (t: number, y: Float64Array, yp: Float64Array, out: Float64Array) => void,
    private readonly tolerance: Tolerance,
  ) {
    [this.widths, this.here, this.there] = [vector(count), vector(count), vector(count)];
    this.moved = vector(tolerance.atol.length);
  }

  measure(t: number, y: Float64Array, yp: Float64Array): void {
    const { widths, moved, here, there } = this;
    const { atol, rtol } = this.tolerance;
    this.evaluate(t, y, yp, here);
    widths.fill(0);
    // Signs by the bits of the index: any two unknowns move both together and apart, so no difference hides.
    for (let bit = 0; bit < y.length; bit = 2 * bit || 1) {
      for (let i = 0; i < y.length; i++)
        moved[i] = y[i] + (i & bit ? -1 : 1) * ((atol[i] < Infinity ? atol[i] : 0) + rtol * Math.abs(y[i]));
      this.evaluate(t, moved, yp, there);
      for (let k = 0; k < widths.length; k++) widths[k] = Math.max(widths[k], Math.abs(there[k] - here[k]) || 0);
    }
  }
}
