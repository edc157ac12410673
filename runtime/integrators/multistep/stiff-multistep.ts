import { copy } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { Corrector, type CorrectorFormula, type CorrectorSettings } from "../../nonlinear/corrector.js";
import { DividedDifferences } from "./divided-differences.js";
import { Multistep, type Family } from "./multistep.js";
import { StabilityLimit, type Formulas } from "./stability-limit.js";

/** A stable lower order is not worth a step shorter than this share of the present one. */
const LEAST_STABLE_RATIO = 0.4;
/** The error of interpolating an algebraic unknown is at most this share of its unfiltered estimate. */
const INTERPOLATION_SHARE = 0.5;

export interface StiffFamily extends Family, Formulas {
  readonly newton: CorrectorSettings;
  /** The error estimate, as a share of that of backward differentiation. */
  readonly errorShare: number;
  /** However uneven the steps, it is at least this share of what that estimate would be on even ones. */
  readonly leastErrorShare: number;
}

/** Multistep methods that solve implicit equations by Newton's method, and keep the solution's divided differences. */
export abstract class StiffMultistep extends Multistep implements CorrectorFormula {
  protected readonly values: DividedDifferences;
  protected readonly corrector: Corrector;
  protected readonly limit: StabilityLimit;

  constructor(
    context: SolverContext,
    private readonly formulas: StiffFamily,
  ) {
    super(context, formulas);
    this.values = new DividedDifferences(0, formulas.highestOrder + 2);
    this.corrector = new Corrector(context, formulas.newton, this.errorVector);
    this.limit = new StabilityLimit(this.corrector, context.tolerance, formulas);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.limit.forget();
  }

  attempt(end: number): number {
    const h = this.aim(end, this.order + this.formulas.extraDegree);
    this.values.prepare(this.last, h, this.order);
    this.setCoefficients(h);
    const outcome = this.correct(end);
    if (outcome !== "converged") return this.failed(outcome);
    this.extendHistory();
    return this.estimated(this.estimateError());
  }

  override accept(error: number): number {
    this.corrector.reuse.countStep();
    return super.accept(error);
  }

  abstract predict(): void;

  abstract improve(): number;

  /** Sets the corrector's `shift`, and whatever else depends on the steps alone. */
  protected abstract setCoefficients(h: number): void;

  protected correct(end: number): ReturnType<Corrector["solve"]> {
    return this.corrector.solve(end, this);
  }

  protected begin(): void {
    this.corrector.reuse.discard();
  }

  protected extendHistory(): void {
    this.values.extend(this.last, this.trial, this.order, this.corrector.y, this.corrector.correction);
  }

  /** Falls to a stable order if stability, and not accuracy, holds the step back. */
  protected override chooseOrder(error: number): number {
    const stable = this.limit.stableOrder(this.order, this.trial.h);
    const ratio = stable < this.order ? this.ratioAt(stable) : 0;
    if (ratio < LEAST_STABLE_RATIO) return super.chooseOrder(error);
    this.limit.hold();
    this.order = stable;
    this.steadySteps = 0;
    return Math.min(ratio, 1);
  }

  protected override ratioAtNextOrder(): number {
    const ratio = super.ratioAtNextOrder();
    return this.limit.allows(this.order + 1, this.trial.h) ? ratio : 0;
  }

  protected errorAt(order: number): number {
    const { values, trial, errorVector } = this;
    if (order > this.order) values.readNext(this.last, trial, order, errorVector);
    else values.read(trial, order + 1, errorVector);
    const size = this.context.tolerance.measure(errorVector, this.corrector.y);
    return this.errorConstant(order) * values.products[order + 1] * size;
  }

  /** The error as a share of the correction. It has a floor, or on shrinking steps it would let a step cross a pole. */
  private errorConstant(order: number): number {
    const { errorShare, leastErrorShare } = this.formulas;
    return Math.max(errorShare / this.values.gaps[order], leastErrorShare / (order + 1));
  }

  /** For a DAE, Petzold's estimate (1982) filters the error, so that an algebraic unknown gets the error that it inherits. */
  private estimateError(): number {
    const { system, tolerance } = this.context;
    const { errorVector, corrector } = this;
    const { correction, y } = corrector;
    const constant = this.errorConstant(this.order);
    const plain = constant * tolerance.measure(correction, y);
    copy(correction, errorVector);
    if (system.rhs || INTERPOLATION_SHARE * plain > 1) return plain;
    corrector.filter(correction, errorVector);
    const filtered = constant * tolerance.measure(errorVector, y);
    return filtered < Infinity ? Math.max(filtered, INTERPOLATION_SHARE * plain) : plain;
  }
}
