import { vector, weightedNorm } from "../vectors.js";
import { explicitForm, type ExplicitForm } from "./explicit-form.js";
import type { Equipment, Integrator } from "./integrator.js";
import { OneStep } from "./one-step.js";
import type { Piece } from "./piece.js";
import { ChebyshevTable, STABILITY } from "./rkc-table.js";
import { SpectralRadius } from "./spectral-radius.js";

const SAFETY = 0.8;
const MOST_CHANGE = 10;
/** The power method's estimate serves for this many steps. */
const OLDEST_RADIUS = 25;

/**
 * The stabilised explicit method RKC, of order 2, after Sommeijer, Shampine and Verwer (1997), sections 2 and 3.
 * Accuracy sets the step, and stability then sets the number of stages. docs/methods.md has the mathematics.
 */
export class RKC extends OneStep implements Integrator {
  readonly firstErrorOrder = 3;
  readonly trouble: Float64Array;
  /** Measured against the formula with the most stages allowed. */
  stiffness = 0;
  longestFirstStep = Infinity;
  private readonly form: ExplicitForm;
  private readonly spectrum: SpectralRadius;
  private readonly table = new ChebyshevTable();
  /** The largest |hλ| for which rounding, which grows as 10 s² ε within a step, stays below `rtol`. */
  private readonly widest: number;
  private radius = NaN;
  /** Steps since the radius was estimated. */
  private age = 0;
  /** The cube root of the last accepted error, or 0 after a restart. */
  private lastRoot = 0.5;
  /** The slopes at the start of the step and at the latest stage. */
  private first: Float64Array;
  private slope: Float64Array;
  /** Stages take turns in this vector and the trial's value. */
  private readonly spare: Float64Array;

  constructor(equipment: Equipment) {
    super(equipment, [0, -1, -1]);
    const n = equipment.system.size;
    const mostStages = Math.max(2, Math.floor(Math.sqrt(equipment.tolerance.rtol / (10 * Number.EPSILON))));
    this.widest = STABILITY * (mostStages * mostStages - 1);
    this.form = explicitForm(equipment);
    this.spectrum = new SpectralRadius(equipment, this.form);
    this.first = vector(n);
    this.slope = vector(n);
    this.spare = this.trouble = vector(n);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.longestFirstStep = Math.min(this.firstStep(h), this.widest / this.radius);
  }

  override resume(history: Piece): void {
    // Even a constant Jacobian changes with the mesh.
    this.radius = NaN;
    super.resume(history);
  }

  attempt(end: number): number {
    const h = this.aim(end);
    const width = Math.abs(h) * this.radius;
    this.stiffness = width / this.widest;
    this.fault = "error";
    // The driver may stretch a step by 1% to reach its target.
    if (this.stiffness > 1.02) return Infinity;
    this.runStages(h, Math.max(2, Math.ceil(Math.sqrt(1 + width / STABILITY))));
    this.form.slope(end, this.trial.y, this.slope);
    this.interpolate(h);
    const error = this.verdict(this.equipment.tolerance.measure(this.trouble, this.trial.y));
    if (error <= 1) this.form.complete(this.trial);
    return error;
  }

  accept(error: number): number {
    const { first, trial } = this;
    const root = Math.cbrt(Math.max(error, 1e-10));
    const trend = this.lastRoot > 0 ? (this.lastRoot / root) * (trial.h / this.last.h) : 1;
    const ratio = Math.max(1 / MOST_CHANGE, Math.min((SAFETY * trend) / root, MOST_CHANGE));
    this.lastRoot = root;
    this.first = this.slope;
    this.slope = first;
    this.advance();
    this.age++;
    if (!this.equipment.system.constantJacobian && (this.spectrum.isBound || this.age >= OLDEST_RADIUS))
      this.estimateRadius(undefined);
    return Math.min(ratio, this.widest / (this.radius * Math.abs(trial.h)));
  }

  reject(error: number): number {
    if (this.age > 0 && !this.spectrum.isBound) this.estimateRadius(this.trouble);
    const stable = this.widest / (this.radius * Math.abs(this.trial.h));
    if (this.stiffness > 1.02) return Math.min(stable, 1 / 1.02);
    return Math.min(Math.max(1 / MOST_CHANGE, SAFETY / Math.cbrt(error)), stable);
  }

  protected begin(): void {
    const { end, y } = this.last;
    this.form.refresh(end, y);
    this.form.slope(end, y, this.first);
    this.lastRoot = 0;
    if (Number.isNaN(this.radius) || !this.equipment.system.constantJacobian) this.estimateRadius(undefined);
  }

  private estimateRadius(hint: Float64Array | undefined): void {
    this.radius = this.spectrum.estimate(this.last.end, this.last.y, this.first, hint);
    this.age = 0;
  }

  /** A tenth of the step at which Euler's error would meet the tolerance, from a probe of length 1 / radius at most. */
  private firstStep(h: number): number {
    const { first, slope, spare } = this;
    const { end: t, y } = this.last;
    const probe = Math.sign(h) * Math.min(Math.abs(h), 1 / this.radius);
    for (let i = 0; i < y.length; i++) spare[i] = y[i] + probe * first[i];
    this.form.slope(t + probe, spare, slope);
    for (let i = 0; i < y.length; i++) spare[i] = probe * (slope[i] - first[i]);
    const length = (0.1 * Math.abs(probe)) / Math.sqrt(weightedNorm(spare, this.equipment.tolerance.weights));
    return length > 0 ? length : Math.abs(probe);
  }

  /** Each stage overwrites the one before the last, starting so that the final one lands in the trial. */
  private runStages(h: number, stages: number): void {
    const { form, table, first, slope } = this;
    const { end: t, y } = this.last;
    let newer = stages % 2 === 1 ? this.trial.y : this.spare;
    let older = stages % 2 === 1 ? this.spare : this.trial.y;
    table.start(stages);
    const firstWeight = h * table.muTilde;
    for (let i = 0; i < y.length; i++) {
      older[i] = y[i];
      newer[i] = y[i] + firstWeight * first[i];
    }
    for (let j = 2; j <= stages; j++) {
      form.slope(t + table.c * h, newer, slope);
      table.next();
      this.combine(h, newer, older);
      const latest = older;
      older = newer;
      newer = latest;
    }
  }

  private combine(h: number, newer: Float64Array, older: Float64Array): void {
    const { first, slope } = this;
    const { y } = this.last;
    const { mu, nu } = this.table;
    const slopeWeight = h * this.table.muTilde;
    const firstWeight = h * this.table.gammaTilde;
    for (let i = 0; i < y.length; i++) {
      const start = y[i];
      older[i] =
        start + (mu * (newer[i] - start) + nu * (older[i] - start) + slopeWeight * slope[i] + firstWeight * first[i]);
    }
  }

  /** Hermite's cubic. The error estimate, h³ y‴ / 15, is 2/5 of its leading coefficient. */
  private interpolate(h: number): void {
    const { first, slope, trouble } = this;
    const { y, size: n } = this.last;
    const { coefficients } = this.trial;
    for (let i = 0; i < n; i++) {
      const chord = coefficients[i] - y[i];
      const cubic = h * (first[i] + slope[i]) - 2 * chord;
      coefficients[n + i] = chord;
      coefficients[2 * n + i] = chord - h * first[i];
      coefficients[3 * n + i] = cubic;
      trouble[i] = 0.4 * cubic;
    }
  }
}
