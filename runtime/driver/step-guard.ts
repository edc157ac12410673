import type { DenseOutput } from "../core/dense-output.js";
import type { Failure } from "../core/failure.js";
import type { Point } from "../core/point.js";
import type { StateArrays } from "../core/state-arrays.js";
import type { BoundModel } from "../system/bound-model.js";
import { RequirementCheck } from "../system/events/requirements.js";
import { Orthant } from "../system/guards/orthant.js";
import { StepWatch } from "../system/guards/step-watch.js";
import { WatchedValues } from "../system/guards/watched-values.js";

/** A step that is cut keeps at most this share, so that it surely gets shorter, and stops short of a pole. */
const MOST_KEPT = 0.9;
/** The way to a pole is only a chord's estimate, so a step keeps at least this share for it. */
const LEAST_BEFORE_POLE = 0.1;
/** A step keeps this share if its end would need far tighter tolerances than its start. */
const TOWARD_FOCUS = 0.5;

/** `too-long` asks only for a shorter step. The others are breaches: the step has left the solution's domain. */
export type Verdict = "stands" | "too-long" | "passes-pole" | "goes-negative" | "breaks-requirement";

/** All that a step which meets the tolerance must also respect. */
export class StepGuard {
  /** The most of the last step that its verdict allows for the next attempt. */
  share = 1;
  private readonly watch: StepWatch | undefined;
  private readonly orthant: Orthant | undefined;
  private readonly requirements: RequirementCheck | undefined;

  private constructor(bound: BoundModel, direction: number) {
    const { instance, context } = bound;
    const { watched, nonNegative, requirements } = instance.model;
    this.watch = watched && new StepWatch(bound, new WatchedValues(watched, instance));
    this.orthant = nonNegative && direction > 0 ? new Orthant(nonNegative, bound) : undefined;
    this.requirements = requirements && new RequirementCheck(requirements, instance, context.tolerance);
  }

  /** Undefined if the model has nothing to guard. */
  static for(bound: BoundModel, direction: number): StepGuard | undefined {
    const { watched, nonNegative, requirements } = bound.instance.model;
    return (watched ?? nonNegative ?? requirements) && new StepGuard(bound, direction);
  }

  get stateArrays(): StateArrays | undefined {
    return this.requirements?.stateArrays;
  }

  /** Throws unless the requirements hold at a start or restart. */
  demand(point: Point): void {
    this.requirements?.demand(point);
  }

  /** Steps go on from this point, where the equations or the values may have changed. True if it needs much tighter tolerances. */
  restart(point: Point): boolean {
    this.orthant?.restart(point);
    return this.watch?.restart(point) ?? false;
  }

  /** Judges a step from `t`, which counts up to `until`. Pulses are sought only if it `mayBeCut` to a shorter one. */
  judge(step: DenseOutput, t: number, until: number, endsAtSwitch: boolean, mayBeCut: boolean): Verdict {
    const { watch, orthant, requirements } = this;
    const limit = watch ? watch.limitOf(step, until, endsAtSwitch, mayBeCut) : until;
    if (watch && (limit !== until || watch.pole >= 0)) {
      const share = (limit - t) / (step.end - t);
      this.share = watch.pole >= 0 ? Math.max(MOST_KEPT * share, LEAST_BEFORE_POLE) : Math.min(share, MOST_KEPT);
      if (watch.pole >= 0) return "passes-pole";
      if (mayBeCut) return "too-long";
    }
    this.share = TOWARD_FOCUS;
    if (watch && !watch.keepsInFocus(step, until, mayBeCut && !endsAtSwitch)) return "too-long";
    this.share = 1;
    if (orthant && !endsAtSwitch && !orthant.admits(t, step.y)) return "goes-negative";
    return !requirements || requirements.holdsOver(step, t, until) ? "stands" : "breaks-requirement";
  }

  /** Notes that the step stood. Returns the longest that the next may be, as a multiple of it. */
  accept(until: number): number {
    return this.watch ? this.watch.accept(until) : Infinity;
  }

  /** For when even the shortest step gets this verdict. */
  failure(verdict: Verdict): Failure | undefined {
    if (verdict === "passes-pole") return this.watch?.failure();
    return verdict === "goes-negative" ? this.orthant?.failure() : this.requirements?.failure();
  }

  /** The failure for a pole that lies on the tangent at a point, within the time `h`. */
  poleAhead(point: Point, h: number): Failure | undefined {
    const { watch } = this;
    return watch?.hasPoleAhead(point, h) ? watch.failure() : undefined;
  }
}
