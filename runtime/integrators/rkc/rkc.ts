import type { GridKernel } from "../../backend/grid-kernel.js";
import { combineStage, errorSquares, eulerStep } from "../../backend/rkc-passes.wasm.js";
import { addressOf, copy, vector } from "../../core/vectors.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import { HermiteOutput } from "../../core/hermite-output.js";
import type { Fault, Integrator } from "../integrator.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { STANDARD_CONTROL, StepController, type StepControl } from "../step-controller.js";
import { ChebyshevTable, STABILITY } from "./table.js";
import { SpectralRadius } from "./spectral-radius.js";

/** The predictive control of the paper, which lets a step change tenfold. */
const CONTROL: StepControl = {
  ...STANDARD_CONTROL,
  safety: 0.8,
  memory: "predictive",
  leastLastError: 1e-10,
  leastRatio: 0.1,
  mostAfterRejection: 10,
  afterFailure: 0.1,
};
/** A step may exceed the longest stable one by this factor, since the driver stretches steps by 1% to reach a target. */
const MOST_STIFFNESS = 1.02;
/** Rounding grows within a step of s stages to about this times s², relative to the values. */
const ROUNDING = 10 * Number.EPSILON;
/** The first step is this share of the one at which Euler's error would meet the tolerance. */
const FIRST_SHARE = 0.1;
/** The power method's estimate serves for this many steps. */
const RADIUS_STEPS = 25;
/** The error estimate, h³ y‴ / 15, as a share of the leading coefficient of Hermite's cubic. */
const ERROR_SHARE = 0.4;
/** A sum over fewer unknowns than this is not worth a job for the thread pool. */
const FEWEST_FOR_THREADS = 2000;

/**
 * The stabilised explicit method RKC, of order 2, after Sommeijer, Shampine and Verwer (1997), sections 2 and 3.
 * Accuracy sets the step, and stability then sets the number of stages. docs/methods.md has the mathematics.
 *
 * It works in five vectors: the value and slope at each end of a step, and a spare.
 */
export class RKC implements Integrator {
  readonly firstErrorOrder = 3;
  readonly weighsAlone: boolean;
  trial: HermiteOutput;
  fault: Fault = "error";
  /** Its bound is that of the formula with the most stages allowed. */
  stiffness = 0;
  stageCount = 0;
  longestFirstStep = Infinity;
  private last: HermiteOutput;
  private readonly form: ExplicitForm;
  /** Makes each stage in the loop that computes its slope, on threads. */
  private readonly kernel: GridKernel | undefined;
  private readonly spectrum: SpectralRadius;
  private readonly table = new ChebyshevTable();
  /** The largest |hλ| for which rounding stays below `rtol`. */
  private readonly stabilityBound: number;
  private radius = NaN;
  /** Steps since the radius was estimated. */
  private age = 0;
  private readonly controller = new StepController(CONTROL);
  /** Stages take turns in this vector and the trial's value. Between attempts it holds `errorVector`. */
  private readonly spare: Float64Array;
  /** The step whose error has yet to be written there. */
  private pendingError: HermiteOutput | undefined;

  constructor(private readonly context: SolverContext) {
    const { size: n, gridKernel } = context.system;
    const mostStages = Math.max(2, Math.floor(Math.sqrt(context.tolerance.rtol / ROUNDING)));
    const vectors = Array.from({ length: 5 }, () => vector(n));
    this.stabilityBound = STABILITY * (mostStages * mostStages - 1);
    this.form = explicitForm(context);
    this.kernel = [...vectors, context.tolerance.atol].every(addressOf) ? gridKernel : undefined;
    this.weighsAlone = this.kernel !== undefined;
    this.spectrum = new SpectralRadius(context, this.form);
    const [last, trial] = ([this.last, this.trial] = [new HermiteOutput(n), new HermiteOutput(n)]);
    [last.y, last.slope, trial.y, trial.slope, this.spare] = vectors;
    [last.start, last.startSlope, trial.start, trial.startSlope] = [trial.y, trial.slope, last.y, last.slope];
  }

  get history(): DenseOutput {
    return this.last.withCoefficients();
  }

  get errorVector(): Float64Array {
    const { spare, pendingError } = this;
    for (let i = 0; pendingError && i < spare.length; i++) spare[i] = ERROR_SHARE * pendingError.cubic(i);
    this.pendingError = undefined;
    return spare;
  }

  restart(t: number, y: Float64Array, _: Float64Array, h: number): void {
    this.begin(t, h, y);
    this.longestFirstStep = Math.min(this.firstStep(h), this.stabilityBound / this.radius);
  }

  resume({ end, h, y }: DenseOutput): void {
    // Even a constant Jacobian changes with the mesh.
    this.radius = NaN;
    this.begin(end, h, y);
  }

  attempt(end: number): number {
    const { trial, kernel, spectrum } = this;
    const { system } = this.context;
    if (!system.constantJacobian && this.age >= (spectrum.isBound ? 1 : RADIUS_STEPS)) this.estimateRadius(undefined);
    trial.place(end, end - this.last.end, 3);
    const hLambda = Math.abs(trial.h) * this.radius;
    this.stiffness = hLambda / this.stabilityBound;
    this.fault = "error";
    this.pendingError = undefined;
    if (this.stiffness > MOST_STIFFNESS) return Infinity;
    const stages = (this.stageCount = Math.max(2, Math.ceil(Math.sqrt(1 + hLambda / STABILITY))));
    let error = this.makeStep(kernel, stages);
    // Where a held branch has left its domain, `rhs` evaluates again with the switches as written. A fused stage cannot.
    if (kernel && system.hasSwitches && !(error < Infinity)) error = this.makeStep(undefined, stages);
    this.pendingError = trial;
    if (error <= 1) this.form.complete(trial);
    if (!(error < Infinity)) this.fault = "not-finite";
    return error < Infinity ? error : Infinity;
  }

  accept(error: number): number {
    const { last, trial, controller } = this;
    const ratio = controller.accept(controller.propose(error, this.firstErrorOrder, trial.h));
    this.last = trial;
    this.trial = last;
    this.age++;
    return Math.min(ratio, this.stabilityBound / (this.radius * Math.abs(trial.h)));
  }

  reject(error: number): number {
    const { spectrum, context, controller } = this;
    if (this.age > 0 && !spectrum.isBound && !context.system.constantJacobian) this.estimateRadius(this.errorVector);
    const stable = this.stabilityBound / (this.radius * Math.abs(this.trial.h));
    if (this.stiffness > MOST_STIFFNESS) return Math.min(stable, 1 / MOST_STIFFNESS);
    return Math.min(controller.reject(controller.elementary(error, this.firstErrorOrder)), stable);
  }

  /** Makes ready to step from a value, where the equations may have changed. */
  private begin(t: number, h: number, y: Float64Array): void {
    const { last, form } = this;
    copy(y, last.y);
    last.place(t, h, 1);
    form.refresh(t, last.y);
    form.slope(t, last.y, last.slope);
    this.controller.restart();
    this.pendingError = undefined;
    if (Number.isNaN(this.radius) || !this.context.system.constantJacobian) this.estimateRadius(undefined);
  }

  private estimateRadius(hint: Float64Array | undefined): void {
    const { last, trial } = this;
    this.radius = this.spectrum.estimate(last.end, last.y, last.slope, hint, [trial.y, trial.slope]);
    this.age = 0;
  }

  /** Estimates Euler's error by a trial step of 1 / radius at most. */
  private firstStep(h: number): number {
    const { last, trial } = this;
    const { weights } = this.context.tolerance;
    const probe = Math.sign(h) * Math.min(Math.abs(h), 1 / this.radius);
    eulerStep(0, 1, trial.size, probe, last.y, last.slope, trial.y);
    this.form.slope(last.end + probe, trial.y, trial.slope);
    const error = this.norm((from, to) => {
      let sum = 0;
      for (let i = from; i < to; i++) sum += (probe * (trial.slope[i] - last.slope[i]) * weights[i]) ** 2;
      return sum;
    });
    const length = (FIRST_SHARE * Math.abs(probe)) / Math.sqrt(error);
    return length > 0 ? length : Math.abs(probe);
  }

  /** Each stage overwrites the one before the last, starting so that the final one lands in the trial. Returns the error. */
  private makeStep(kernel: GridKernel | undefined, stages: number): number {
    const { table, trial } = this;
    const { size, h, start, startSlope, y, slope } = trial;
    const { tolerance, counts } = this.context;
    const t = this.last.end;
    let newer = stages % 2 === 1 ? trial.y : this.spare;
    let free = stages % 2 === 1 ? this.spare : trial.y;
    table.start(stages);
    if (kernel) kernel.eulerStep(h * table.muTilde, start, startSlope, newer);
    else eulerStep(0, 1, size, h * table.muTilde, start, startSlope, newer);
    for (let j = 2; j <= stages; j++) {
      const time = t + table.c * trial.h;
      table.next();
      const older = j === 2 ? start : free;
      if (kernel) {
        counts.residuals++;
        kernel.stage(trial, table, time, newer, older, free);
      } else {
        const { mu, nu, muTilde, gammaTilde } = table;
        this.form.slope(time, newer, slope);
        combineStage(size, mu, nu, h * muTilde, h * gammaTilde, start, newer, older, slope, startSlope, free);
      }
      const latest = free;
      free = newer;
      newer = latest;
    }
    this.form.slope(trial.end, trial.y, trial.slope);
    const squares = (from: number, to: number): number =>
      kernel && to - from >= FEWEST_FOR_THREADS
        ? kernel.errorSquares(trial, tolerance, from, to)
        : errorSquares(0, 1, from, to, h, tolerance.rtol, tolerance.atol, start, y, startSlope, slope);
    return ERROR_SHARE * this.norm(squares);
  }

  /** The paper's root mean square, but of each unknown on its own, so that no field can hide a scalar or another field. */
  private norm(squares: (from: number, to: number) => number): number {
    const { size, unknowns = [{ start: 0, length: size }] } = this.context.system;
    let largest = 0;
    for (const { start, length } of unknowns)
      largest = Math.max(largest, squares(start, start + length) / (length || 1));
    return Math.sqrt(largest);
  }
}
