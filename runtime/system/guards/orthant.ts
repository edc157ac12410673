import type { NonNegative } from "../../core/contract.js";
import type { Failure } from "../../core/failure.js";
import type { Point } from "../../core/point.js";
import { lasting } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";

/** A value just below zero becomes this share of its size. At exactly 0 a population could not recover, and a / (a + b) is NaN. */
const REFLECTED = 2 ** -10;

/** Keeps the unknowns that provably cannot go negative from doing so by the error of a step. */
export class Orthant {
  /** The unknown that the last step took too far below zero, or -1. */
  lowest = -1;
  /** The starts and ends of their ranges in y. */
  private readonly ranges: number[] = [];
  /** Whether the proof applies since the last restart. Its premises are checked only when a value first goes negative. */
  private state: "unchecked" | "holds" | "fails" = "fails";

  constructor(
    private readonly proof: NonNegative,
    private readonly bound: BoundModel,
  ) {
    const { ranges } = this;
    for (const { unknown, from = 0, to } of proof.list) {
      const { start, length } = bound.instance.unknowns.runs[unknown];
      if (ranges[ranges.length - 1] === start + from) ranges.pop();
      else ranges.push(start + from);
      ranges.push(start + (to ?? length - 1) + 1);
    }
  }

  restart({ y }: Point): void {
    this.state = this.hasNegative(y) ? "fails" : "unchecked";
  }

  /** Whether the end of a step from `t` is within its tolerance of the orthant. If so, it is moved into it. */
  admits(t: number, y: Float64Array): boolean {
    this.lowest = -1;
    if (this.state === "fails" || !this.hasNegative(y)) return true;
    if (this.state === "unchecked") this.state = this.premisesHold(t) ? "holds" : "fails";
    if (this.state === "fails") return true;
    const { ranges } = this;
    const { weights } = this.bound.context.tolerance;
    for (let r = 0; r < ranges.length; r += 2)
      for (let i = ranges[r]; i < ranges[r + 1]; i++) if (y[i] * weights[i] < -1) this.lowest = i;
    if (this.lowest >= 0) return false;
    for (let r = 0; r < ranges.length; r += 2)
      for (let i = ranges[r]; i < ranges[r + 1]; i++) if (y[i] < 0) y[i] *= -REFLECTED;
    return true;
  }

  failure(): Failure {
    const message = (name: string): string =>
      `${name} cannot go negative, but it falls to zero too abruptly for any step to follow.`;
    return this.bound.instance.failureOf(this.lowest, "step-size", message);
  }

  private hasNegative(y: Float64Array): boolean {
    const { ranges } = this;
    for (let r = 0; r < ranges.length; r += 2)
      for (let i = ranges[r], end = ranges[r + 1]; i < end; i++) if (y[i] < 0) return true;
    return false;
  }

  private premisesHold(t: number): boolean {
    const { point, instance } = this.bound;
    const breach = lasting(1).fill(0);
    this.proof.breach?.(t, point.y, point.yp, instance.data, breach);
    return breach[0] <= 0;
  }
}
