import { allocatingFrom } from "../../core/allocation.js";
import type { Tolerance } from "../../core/tolerance.js";
import { currentAllocator, UNSET, vector } from "../../core/vectors.js";
import type { Corrector } from "../../nonlinear/corrector.js";

/** Steps between two searches for a mode, each of which costs two solves; and steps for which a mode is remembered. */
const SEARCH_INTERVAL = 16;
const MEMORY = 400;
/** A step that has grown by this factor since the last search is not stuck. */
const GROWTH = 1.5;
/** One mode must explain the error but for this share of it. */
const MISFIT = 0.25;
/** A mode with |hλ| below this is resolved by the steps, and so does not limit them. */
const RESOLVED = 0.3;
/** A formula that damps by this factor a step is stable enough, however fast the mode really decays. */
const ENOUGH_DAMPING = 0.98;
/** Up to this order the formulas are A-stable. */
const ALWAYS_STABLE = 2;
/** The error and its image span a plane if the squared sine of their angle is above this, and so above rounding. */
const INDEPENDENCE = 1e-8;
/** A mode that decays by less than this for each radian is undamped, and no order could do better with it. */
const LEAST_DECAY = 1e-6;
/** The most coefficients that a characteristic polynomial has. */
const MOST_TERMS = 13;

/** How a family of multistep formulas treats y′ = λy at even steps. */
export interface Formulas {
  /** Writes the coefficients of ∇⁰ to ∇ᵏ in the recurrence of order k, for hλ = x + iy. */
  characteristic(order: number, x: number, y: number, re: Float64Array, im: Float64Array): void;
}

/**
 * Near the imaginary axis a formula of high order keeps alive an oscillation that should have died, and error control
 * then pins the step to the edge of stability. This finds that mode's eigenvalue, and the orders that damp it.
 */
export class StabilityLimit {
  /** The mode's eigenvalue. */
  private re = UNSET;
  private im = UNSET;
  private untilSearch = SEARCH_INTERVAL;
  /** Steps until the mode is forgotten, and until it no longer keeps the order down. */
  private knownFor = 0;
  private heldFor = 0;
  private searchedStep = UNSET;
  private readonly allocator = currentAllocator();
  /** Sv and S²v of `findMode`. Most solves never need them. */
  private images: readonly [Float64Array, Float64Array] | undefined;

  constructor(
    private readonly corrector: Corrector,
    private readonly tolerance: Tolerance,
    private readonly formulas: Formulas,
  ) {}

  get hasMode(): boolean {
    return this.knownFor > 0;
  }

  forget(): void {
    this.knownFor = this.heldFor = this.searchedStep = 0;
    this.untilSearch = SEARCH_INTERVAL;
  }

  /** To be called after each step. Returns `order`, or if a mode limits that, the highest that would let the step grow. */
  stableOrder(order: number, h: number): number {
    if (this.knownFor > 0) this.knownFor--;
    if (this.heldFor > 0) this.heldFor--;
    if (order <= ALWAYS_STABLE || --this.untilSearch > 0) return order;
    const isStuck = Math.abs(h) < GROWTH * this.searchedStep;
    this.untilSearch = SEARCH_INTERVAL;
    this.searchedStep = Math.abs(h);
    if (!isStuck || !this.findMode(h)) return order;
    this.knownFor = MEMORY;
    while (!this.isStable(order, h)) order--;
    return order;
  }

  /** Makes `allows` refuse the orders that do not damp the mode that was found. */
  hold(): void {
    this.heldFor = MEMORY;
  }

  allows(order: number, h: number): boolean {
    return this.heldFor === 0 || this.isStable(order, h);
  }

  /** Whether an order damps the mode at this step, and at a longer one. */
  private isStable(order: number, h: number): boolean {
    const { formulas, re, im } = this;
    if (order <= ALWAYS_STABLE) return true;
    return damps(formulas, order, h * re, h * im) && damps(formulas, order, GROWTH * h * re, GROWTH * h * im);
  }

  /**
   * S = (σM + J)⁻¹ σM has the eigenvalues μ = σ / (σ - λ). If the error v lies in the plane of one complex pair,
   * S²v = 2 Re μ Sv - |μ|² v, which is fitted by least squares. False unless that gives a decaying oscillation.
   */
  private findMode(h: number): boolean {
    const { corrector } = this;
    const { shift } = corrector.reuse;
    const error = corrector.correction;
    const [once, twice] = (this.images ??= allocatingFrom(
      this.allocator,
      () => [vector(error.length), vector(error.length)] as const,
    ));
    corrector.filter(error, once);
    corrector.filter(once, twice);
    const g00 = this.dot(error, error);
    const g01 = this.dot(error, once);
    const g11 = this.dot(once, once);
    const g02 = this.dot(error, twice);
    const g12 = this.dot(once, twice);
    const g22 = this.dot(twice, twice);
    const determinant = g00 * g11 - g01 * g01;
    const trace = (g00 * g12 - g01 * g02) / determinant;
    const square = (g01 * g12 - g11 * g02) / determinant;
    const fits = determinant > INDEPENDENCE * g00 * g11 && g22 - trace * g12 + square * g02 < MISFIT * MISFIT * g22;
    const re = shift * (1 - trace / (2 * square));
    const im = (shift * Math.sqrt(square - (trace * trace) / 4)) / square;
    if (!(fits && Math.abs(h * im) > RESOLVED && h * re < -LEAST_DECAY * Math.abs(h * im))) return false;
    this.re = re;
    this.im = im;
    return true;
  }

  private dot(a: Float64Array, b: Float64Array): number {
    const { weights } = this.tolerance;
    let sum = 0;
    for (let i = 0; i < a.length; i++) sum += a[i] * weights[i] * (b[i] * weights[i]);
    return sum;
  }
}

/** Whether the formula damps the mode with hλ = x + iy at least half as fast as the equations do. */
function damps(formulas: Formulas, order: number, x: number, y: number): boolean {
  return rootsAreWithin(formulas, order, x, y, Math.max(Math.exp(x / 2), ENOUGH_DAMPING));
}

const RE = new Float64Array(MOST_TERMS);
const IM = new Float64Array(MOST_TERMS);

/** Whether every solution ζⁿ of the formula's recurrence at hλ = x + iy has |ζ| < radius, by Schur and Cohn's test. */
export function rootsAreWithin(formulas: Formulas, order: number, x: number, y: number, radius: number): boolean {
  formulas.characteristic(order, x, y, RE, IM);
  // From powers of ∇ = 1 - 1/ζ to powers of -radius/ζ, whose roots must lie outside the unit circle.
  for (let j = 0; j < order; j++)
    for (let m = order - 1; m >= j; m--) {
      RE[m] += RE[m + 1];
      IM[m] += IM[m + 1];
    }
  for (let j = 0, power = 1; j <= order; j++, power /= radius) {
    RE[j] *= power;
    IM[j] *= power;
  }
  for (let degree = order; degree > 0; degree--) if (!reduce(degree)) return false;
  return true;
}

/** p ← p - ρ p*, with p* the conjugate reversed and ρ such that the degree falls. False unless |ρ| < 1. */
function reduce(degree: number): boolean {
  const size = RE[0] * RE[0] + IM[0] * IM[0];
  const re = (RE[degree] * RE[0] - IM[degree] * IM[0]) / size;
  const im = (RE[degree] * IM[0] + IM[degree] * RE[0]) / size;
  for (let low = 0, high = degree; low <= high; low++, high--) {
    const lowRe = RE[low];
    const lowIm = IM[low];
    const highRe = RE[high];
    const highIm = IM[high];
    RE[low] = lowRe - (re * highRe + im * highIm);
    IM[low] = lowIm - (im * highRe - re * highIm);
    RE[high] = highRe - (re * lowRe + im * lowIm);
    IM[high] = highIm - (im * lowRe - re * lowIm);
  }
  return re * re + im * im < 1;
}
