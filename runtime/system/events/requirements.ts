import { rounded } from "../../../common/words.js";
import { Failure, located } from "../../core/failure.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Tolerance } from "../../core/tolerance.js";
import type { Instance } from "../instance.js";
import { indicesAt, Layout } from "../../core/layout.js";
import type { Requirements } from "../../core/contract.js";
import type { Point } from "../../core/point.js";
import type { StateArrays } from "../../core/state-arrays.js";
import { copy, vector } from "../../core/vectors.js";
import { ToleranceBand } from "./tolerance-band.js";

/** Steps that break a requirement this often in a row may do so by their own error. */
const BREACHES_BEFORE_LENIENCY = 10;
/** Further attempts may then break it by these shares of its tolerance band, one after another. */
const LENIENCY = [0, 1e-3, 0.03, 1];
/** A step is sampled at the ends of this many equal parts, which fix a quartic. */
const PARTS = 4;

/** Over this many breaches, time must move by more than this share of itself, or the solve fails. */
const CREEP = { breaches: 1000, share: 1e-6 };

/** Holds the solution to the model's `require` statements. */
export class RequirementCheck {
  private readonly excess: Float64Array;
  private readonly allowed: Float64Array;
  private readonly worst: Float64Array;
  private readonly band: ToleranceBand;
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  /** The excesses at each sample of a step. */
  private readonly samples: Float64Array[];
  private breaches = 0;
  private broken = 0;
  private allBreaches = 0;
  private windowStart = NaN;

  constructor(
    private readonly requirements: Requirements,
    private readonly instance: Instance,
    tolerance: Tolerance,
  ) {
    const count = requirements.list.length;
    [this.excess, this.allowed, this.worst] = [vector(count), vector(count), vector(2 * count)];
    this.samples = Array.from({ length: PARTS + 1 }, () => vector(count));
    [this.y, this.yp] = [vector(instance.size), vector(instance.size)];
    this.band = new ToleranceBand(
      count,
      (t, y, yp, out) => requirements.excess(t, y, yp, instance.data, out),
      tolerance,
    );
  }

  get stateArrays(): StateArrays {
    return { allowedExcess: this.allowed, lastExcess: this.samples[0] };
  }

  /** Whether a step up to `until` stays valid: strictly at its end, and within the tolerance on the way. */
  holdsOver(step: DenseOutput, from: number, until: number): boolean {
    const level = Math.max(this.breaches - BREACHES_BEFORE_LENIENCY + 1, 0);
    const leniency = LENIENCY[Math.min(level, LENIENCY.length - 1)];
    let holds = this.holdsAt(step, until, until === step.end ? leniency : 1);
    if (holds && leniency > 0 && until === step.end) this.allow(leniency);
    copy(this.excess, this.samples[PARTS]);
    for (let part = 1; part < PARTS && holds; part++) {
      holds = this.holdsAt(step, from + (part / PARTS) * (until - from), 1);
      copy(this.excess, this.samples[part]);
    }
    holds &&= this.holdsAtMaxima(step, from, until);
    if (holds) copy(this.samples[PARTS], this.samples[0]);
    this.breaches = holds ? 0 : this.breaches + 1;
    // At the edge, a step that is too short to change any value still holds, and the solve would creep on for ever.
    if (!holds && ++this.allBreaches % CREEP.breaches === 0) {
      if (Math.abs(from - this.windowStart) <= CREEP.share * Math.abs(from)) throw this.failure();
      this.windowStart = from;
    }
    return holds;
  }

  /** Throws unless the requirements hold at a start or restart, where no shorter step could help. */
  demand({ t, y, yp }: Point): void {
    if (!this.holds(t, y, yp, 1)) throw this.failure("does not hold");
    copy(this.excess, this.samples[0]);
    for (let k = 0; k < this.excess.length; k++) this.allowed[k] = Math.max(2 * this.excess[k], 0);
  }

  failure(
    verb = "is broken by every step from here, so the solution leaves the region where the model is valid",
  ): Failure {
    const place = this.requirements.list[this.broken];
    const message = `The requirement \`${place.text}\` at ${located(place)} ${verb}.${this.whereBroken()}`;
    return new Failure("requirement", message, [], place);
  }

  private whereBroken(): string {
    const { instance, broken } = this;
    const [{ extents }] = new Layout([this.requirements.list[broken]], instance.points).runs;
    const places = indicesAt(extents, this.worst[2 * broken + 1]).map((index, axis) => {
      const domain = extents[axis].domain as number;
      return `${instance.model.domains[domain].name} = ${rounded(instance.mesh(domain)[index])}`;
    });
    return places.length > 0 ? ` It is worst at \`${places.join(", ")}\`.` : "";
  }

  /** A breach may lie between the samples: looks where a parabola through three of them peaks, if it comes near one. */
  private holdsAtMaxima(step: DenseOutput, from: number, until: number): boolean {
    const { samples } = this;
    for (let k = 0; k < this.excess.length; k++) {
      for (let part = 1; part < PARTS; part++) {
        const slope = (samples[part + 1][k] - samples[part - 1][k]) / 2;
        const bend = 2 * samples[part][k] - samples[part - 1][k] - samples[part + 1][k];
        if (!(Math.abs(slope) < bend && samples[part][k] + bend > 0)) continue;
        if (!this.holdsAt(step, from + ((part + slope / bend) / PARTS) * (until - from), 1)) return false;
      }
    }
    return true;
  }

  private allow(leniency: number): void {
    const { excess, allowed, band } = this;
    for (let k = 0; k < excess.length; k++) if (excess[k] > allowed[k]) allowed[k] = leniency * band.widths[k];
  }

  private holdsAt(step: DenseOutput, t: number, leniency: number): boolean {
    step.evaluate(t, this.y, this.yp);
    return this.holds(t, this.y, this.yp, leniency);
  }

  private holds(t: number, y: Float64Array, yp: Float64Array, leniency: number): boolean {
    const { excess, allowed, band } = this;
    this.requirements.excess(t, y, yp, this.instance.data, excess);
    for (let k = 0, isMeasured = false; k < excess.length; k++) {
      if (excess[k] <= allowed[k]) continue;
      this.broken = k;
      if (this.requirements.list[k].shape) this.requirements.worst?.(t, y, yp, this.instance.data, this.worst);
      if (leniency === 0) return false;
      if (!isMeasured) band.measure(t, y, yp);
      isMeasured = true;
      if (!(excess[k] <= leniency * band.widths[k])) return false;
    }
    return true;
  }
}
