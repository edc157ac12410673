import type { DenseOutput } from "../../core/dense-output.js";
import { vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { IntegratorBase } from "../base.js";
import type { Integrator } from "../integrator.js";
import { STANDARD_CONTROL, type StepControl } from "../step-controller.js";

/** A step aims at this share of the tolerance. The smaller shares at the neighbouring orders discourage a change. */
const TARGET = { same: 1 / 4, lower: 1 / 5, higher: 1 / 7 };
/** A change of order must let the step grow by more than this, unless the step has to shrink anyway. */
const LEAST_GAIN = 1.1;
/** The most ratio after the first rejection of a step, and after later ones, which discredit the error estimate. */
const MOST_RETRY = { first: 0.9, later: 0.3 };
/** So many rejections in a row suggest that the solution is not smooth, and each then lowers the order. */
const REJECTIONS_TO_LOWER = 3;

/** `TARGET` takes the place of a safety factor. Uneven steps harm stability, so an accepted one at most halves. */
export const MULTISTEP_CONTROL: StepControl = { ...STANDARD_CONTROL, safety: 1, leastRatio: 0.5 };

/** What sets a family of multistep formulas apart for the control of step and order. */
export interface Family {
  readonly highestOrder: number;
  /** The terms of its history, and by how much the degree of a step's polynomial exceeds the order. */
  readonly terms: number;
  readonly extraDegree: number;
  readonly control: StepControl;
  /** After a change, the step and the order are held for as many steps as the order, but no more than this. */
  readonly longestWait: number;
}

/** The control of step and order that the multistep methods share. An estimate of order k goes as hᵏ⁺¹. */
export abstract class Multistep extends IntegratorBase implements Integrator {
  readonly firstErrorOrder = 2;
  readonly errorVector: Float64Array;
  protected order = 1;
  /** Steps since the step grew or the order changed. Waiting between changes keeps the formulas stable. */
  protected steadySteps = 0;

  constructor(
    context: SolverContext,
    private readonly family: Family,
  ) {
    super(context, family.terms, family.control);
    this.errorVector = vector(context.system.size);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.order = 1;
    this.steadySteps = 0;
  }

  override resume(history: DenseOutput): void {
    // With its own history it keeps the order that it had chosen next.
    if (!this.isOwn(history)) {
      this.order = Math.max(history.degree - this.family.extraDegree, 1);
      this.steadySteps = 0;
    }
    super.resume(history);
  }

  abstract attempt(end: number): number;

  accept(error: number): number {
    const ratio = this.controller.accept(this.chooseOrder(error));
    this.advance();
    return this.controller.isInDeadBand(ratio) ? 1 : ratio;
  }

  override reject(error: number): number {
    const { order, controller } = this;
    const own = controller.elementary(error / TARGET.same, order + 1);
    const lower = error < Infinity ? this.ratioAt(order - 1) : 0;
    const most = controller.rejections > 0 ? MOST_RETRY.later : MOST_RETRY.first;
    const ratio = controller.reject(Math.min(Math.max(own, lower), most));
    if (lower > own || controller.rejections >= REJECTIONS_TO_LOWER) this.order = Math.max(order - 1, 1);
    this.steadySteps = 0;
    return ratio;
  }

  /** The error that the trial would have had at a lower order; or at the next, if the step before was of the same order. */
  protected abstract errorAt(order: number): number;

  /** Takes the neighbouring order that allows the longest step, and returns that step as a multiple of the trial. */
  protected chooseOrder(error: number): number {
    const { order, family } = this;
    const { holdFrom, holdBelow } = family.control;
    const own = this.controller.elementary(error / TARGET.same, order + 1);
    if (++this.steadySteps <= Math.min(order, family.longestWait)) return Math.min(own, 1);
    // Order 1 leaves a kink that can hide its error from the next steps, which would then return to it again and again.
    const lower = order > 2 || own < holdBelow ? this.ratioAt(order - 1) : 0;
    const higher = order < family.highestOrder ? this.ratioAtNextOrder() : 0;
    const best = Math.max(own, lower, higher);
    const changes = best !== own && (best > LEAST_GAIN || own < holdFrom);
    if (changes) this.order += best === lower ? -1 : 1;
    if (changes || own >= holdBelow) this.steadySteps = 0;
    return changes ? best : own;
  }

  /** The step that a lower order allows, as a multiple of the trial. */
  protected ratioAt(order: number): number {
    return order >= 1 ? this.controller.elementary(this.errorAt(order) / TARGET.lower, order + 1) : 0;
  }

  protected ratioAtNextOrder(): number {
    return this.controller.elementary(this.errorAt(this.order + 1) / TARGET.higher, this.order + 2);
  }
}
