import { vector } from "../../core/vectors.js";
import type { Fault, Integrator } from "../integrator.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { DenseOutput } from "../../core/dense-output.js";

/** A step aims at this share of the tolerance: at its own order, at the one below, and at the one above. */
const AIM = { same: 1 / 4, lower: 1 / 5, higher: 1 / 7 };

/** What sets a family of multistep formulas apart for the control of step and order. */
export interface Family {
  readonly highestOrder: number;
  /** The terms of its history, and by how much the degree of a step's polynomial exceeds the order. */
  readonly terms: number;
  readonly extraDegree: number;
  /** A step grows by a factor between these, or not at all. */
  readonly leastGrowth: number;
  readonly mostGrowth: number;
  /** It shrinks only by a factor below this. */
  readonly leastShrinking: number;
  /** After a change, the step and the order are held for as many steps as the order, but no more than this. */
  readonly longestWait: number;
}

/** The history and the control of step and order that the multistep methods share. An estimate of order k goes as hᵏ⁺¹. */
export abstract class Multistep implements Integrator {
  readonly firstErrorOrder = 2;
  trial: DenseOutput;
  fault: Fault = "error";
  readonly errorVector: Float64Array;
  protected last: DenseOutput;
  protected order = 1;
  /** Steps since the step or the order last grew. Waiting between changes keeps the formulas stable. */
  protected steady = 0;
  private failures = 0;

  constructor(
    protected readonly context: SolverContext,
    private readonly family: Family,
  ) {
    const n = context.system.size;
    this.last = new DenseOutput(n, family.terms);
    this.trial = new DenseOutput(n, family.terms);
    this.errorVector = vector(n);
  }

  get history(): DenseOutput {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    this.last.setLine(t, h, y, yp);
    this.order = 1;
    this.steady = this.failures = 0;
  }

  resume(history: DenseOutput): void {
    // Its own history keeps the order that it had chosen next.
    if (history.degree !== this.last.degree) this.order = Math.max(history.degree - this.family.extraDegree, 1);
    this.last.copyShape(history);
    this.last.coefficients.set(history.coefficients);
  }

  abstract attempt(end: number): number;

  accept(error: number): number {
    const { trial, last } = this;
    const { leastGrowth, mostGrowth, leastShrinking } = this.family;
    const ratio = this.chooseOrder(error);
    this.failures = 0;
    this.last = trial;
    this.trial = last;
    return ratio >= leastGrowth ? Math.min(ratio, mostGrowth) : ratio < leastShrinking ? Math.max(ratio, 0.5) : 1;
  }

  reject(error: number): number {
    const { order } = this;
    this.steady = 0;
    if (++this.failures >= 3) this.order = Math.max(order - 1, 1);
    if (error === Infinity) return 0.25;
    const ratio = ratioFor(order, error, AIM.same);
    const lower = this.ratioAt(order - 1);
    if (lower > ratio) this.order = order - 1;
    return Math.max(0.1, Math.min(Math.max(ratio, lower), this.failures > 1 ? 0.3 : 0.9));
  }

  /** The error that the trial would have had at a lower order. */
  protected abstract errorAt(order: number): number;

  /** The error that it would have had at the next order, if the step before was of its own. */
  protected abstract errorAtNextOrder(): number;

  /** Takes the neighbouring order that allows the longest step, and returns that step as a multiple of the trial. */
  protected chooseOrder(error: number): number {
    const { order, family } = this;
    const own = ratioFor(order, error, AIM.same);
    if (++this.steady <= Math.min(order, family.longestWait)) return Math.min(own, 1);
    // The kink that order 1 leaves can hide its error from the next steps, and lure them back to it for ever.
    const lower = order > 2 || own < family.leastGrowth ? this.ratioAt(order - 1) : 0;
    const higher = order < family.highestOrder ? this.ratioAtNextOrder() : 0;
    const best = Math.max(own, lower, higher);
    const changes = best !== own && (best > Math.min(family.leastGrowth, 1.1) || own < family.leastShrinking);
    if (changes) this.order += best === lower ? -1 : 1;
    if (changes || own >= family.leastGrowth) this.steady = 0;
    return changes ? best : own;
  }

  /** The step that a lower order allows, as a multiple of the trial. */
  protected ratioAt(order: number): number {
    return order >= 1 ? ratioFor(order, this.errorAt(order), AIM.lower) : 0;
  }

  protected ratioAtNextOrder(): number {
    return ratioFor(this.order + 1, this.errorAtNextOrder(), AIM.higher);
  }

  protected shapeTrial(end: number, h: number): void {
    const { trial } = this;
    trial.end = end;
    trial.h = h;
    trial.degree = this.order + this.family.extraDegree;
  }

  protected fail(fault: Fault): false {
    this.fault = fault;
    return false;
  }
}

function ratioFor(order: number, error: number, aim: number): number {
  return Math.exp(Math.log(aim / Math.max(error, 1e-12)) / (order + 1));
}
