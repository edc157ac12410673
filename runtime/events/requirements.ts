import { Failure, located } from "../failure.js";
import type { Piece } from "../integrators/piece.js";
import type { Tolerance } from "../integrators/tolerance.js";
import type { Instance } from "../model/instance.js";
import type { Requirements } from "../problem.js";
import type { Point } from "../start/constraints.js";
import { vector } from "../vectors.js";
import { Band } from "./band.js";

/** After this many steps in a row have broken a requirement, it may be by rounding, and gets this share of its band. */
const PATIENCE = 10;
const LENIENCY = 1e-3;
const PLACES = [1, 0.75, 0.5, 0.25];

/** Holds the solution to the model's `require` statements. */
export class RequirementCheck {
  private readonly excess: Float64Array;
  private readonly allowed: Float64Array;
  private readonly band: Band;
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  private breaches = 0;
  private broken = 0;

  constructor(
    private readonly requirements: Requirements,
    private readonly instance: Instance,
    tolerance: Tolerance,
  ) {
    const count = requirements.list.length;
    [this.excess, this.allowed] = [vector(count), vector(count)];
    [this.y, this.yp] = [vector(instance.size), vector(instance.size)];
    this.band = new Band(count, (t, y, yp, out) => requirements.excess(t, y, yp, instance.data, out), tolerance);
  }

  /** Whether a step up to `until` stays valid: strictly at its end, and within the tolerance on the way. */
  holdsOver(piece: Piece, from: number, until: number): boolean {
    for (let k = 0; k < PLACES.length; k++) {
      const t = k === 0 ? until : from + PLACES[k] * (until - from);
      piece.evaluate(t, this.y, this.yp);
      if (
        !this.holds(t, this.y, this.yp, k > 0 || until !== piece.end ? 1 : this.breaches >= PATIENCE ? LENIENCY : 0)
      ) {
        this.breaches++;
        return false;
      }
    }
    this.breaches = 0;
    return true;
  }

  /** For values that no shorter step can mend. */
  demand({ t, y, yp }: Point): void {
    if (!this.holds(t, y, yp, 1)) throw this.failure("does not hold");
    for (let k = 0; k < this.excess.length; k++) this.allowed[k] = Math.max(2 * this.excess[k], 0);
  }

  failure(
    verb = "is broken by every step from here, so the solution leaves the region where the model is valid",
  ): Failure {
    const place = this.requirements.list[this.broken];
    return new Failure("requirement", `The requirement \`${place.text}\` at ${located(place)} ${verb}.`, [], place);
  }

  private holds(t: number, y: Float64Array, yp: Float64Array, leniency: number): boolean {
    const { excess, allowed, band } = this;
    this.requirements.excess(t, y, yp, this.instance.data, excess);
    for (let k = 0, isMeasured = false; k < excess.length; k++) {
      if (excess[k] <= allowed[k]) continue;
      this.broken = k;
      if (leniency === 0) return false;
      if (!isMeasured) band.measure(t, y, yp);
      isMeasured = true;
      if (!(excess[k] <= leniency * band.widths[k])) return false;
      if (leniency === LENIENCY) allowed[k] = leniency * band.widths[k];
    }
    return true;
  }
}
