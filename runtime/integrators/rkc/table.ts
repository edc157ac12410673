import { UNSET } from "../../core/vectors.js";

/** The damping, which keeps the stability polynomial a little inside ±1. */
const DAMPING = 2 / 13;

/** The formula of s stages is stable for hλ from 0 down to about -STABILITY (s² - 1). */
export const STABILITY = 0.653;

/**
 * The coefficients of the Runge-Kutta-Chebyshev formulas of order 2 (Sommeijer, Shampine and Verwer, 1997, section 2).
 * They are made stage by stage from the recurrence of the Chebyshev polynomials, so any number of stages takes no storage.
 */
export class ChebyshevTable {
  /** Of the present stage j: Yⱼ = (1 - mu - nu) Y₀ + mu Yⱼ₋₁ + nu Yⱼ₋₂ + h (muTilde Fⱼ₋₁ + gammaTilde F₀), at time c. */
  mu = UNSET;
  nu = UNSET;
  muTilde = UNSET;
  gammaTilde = UNSET;
  c = UNSET;
  private w0 = UNSET;
  private w1 = UNSET;
  /** Tⱼ(w₀), its two derivatives and bⱼ; and the same for j - 1. */
  private value = UNSET;
  private slope = UNSET;
  private curvature = UNSET;
  private b = UNSET;
  private lastValue = UNSET;
  private lastSlope = UNSET;
  private lastCurvature = UNSET;
  private lastB = UNSET;

  /** Goes to the first stage of the formula with this many stages. */
  start(stages: number): void {
    this.w0 = 1 + DAMPING / (stages * stages);
    this.rewind();
    for (let j = 2; j <= stages; j++) this.raiseDegree();
    this.w1 = this.slope / this.curvature;
    this.rewind();
    this.mu = 1;
    this.nu = this.gammaTilde = 0;
    this.c = this.muTilde = this.b * this.w1;
  }

  next(): void {
    const { b, lastB, value, w0, w1 } = this;
    this.raiseDegree();
    this.lastB = b;
    this.b = this.curvature / (this.slope * this.slope);
    this.mu = (2 * this.b * w0) / b;
    this.nu = -this.b / lastB;
    this.muTilde = (2 * this.b * w1) / b;
    this.gammaTilde = -(1 - b * value) * this.muTilde;
    this.c = (w1 * this.curvature) / this.slope;
  }

  private rewind(): void {
    this.value = this.w0;
    this.slope = this.lastValue = 1;
    this.curvature = this.lastSlope = this.lastCurvature = 0;
    this.b = this.lastB = 1 / (4 * this.w0 * this.w0);
  }

  private raiseDegree(): void {
    const { value, slope, curvature, w0 } = this;
    this.value = 2 * w0 * value - this.lastValue;
    this.slope = 2 * w0 * slope - this.lastSlope + 2 * value;
    this.curvature = 2 * w0 * curvature - this.lastCurvature + 4 * slope;
    this.lastValue = value;
    this.lastSlope = slope;
    this.lastCurvature = curvature;
  }
}
