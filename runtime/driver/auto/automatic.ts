import type { BoundModel } from "../../system/bound-model.js";
import type { Integrator } from "../../integrators/integrator.js";
import type { MethodName } from "../../integrators/methods.js";
import { saturates } from "../../integrators/multistep/saturating-bdf.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { DriverSettings } from "../settings.js";
import { GridPolicy, type GridPolicyState } from "./grid-policy.js";
import {
  againstExplicit,
  fastestRates,
  implicitMethod,
  isLinearAlgebraExpensive,
  stiffnessMargin,
  type Grounds,
} from "./preference.js";

/** A decay rate times the interval above which an explicit method is not tried first: it would need 300 steps. */
const STIFF_AT_START = 1000;
/** The same for a frequency. If the oscillation is excited, an implicit method is soon left again, at little cost. */
const SWINGS_AT_START = 20_000;
/** Hairer and Wanner's test (IV.2): so many steps near the stability bound, with no run of `clear` ones between. */
const STIFF = { share: 0.8, steps: 15, clear: 6 };
/**
 * Near the imaginary axis the bound is a third to two thirds of that on the real one, and the estimate swings with the
 * phase. So its logarithm is averaged with this `memory`, and must stay above that of `share` for so many `steps`, with
 * so many `left`. An implicit method then stays while its steps are `gain` times as long.
 */
const OSCILLATORY = { share: 0.36, memory: 0.8, steps: 10, left: 1000, gain: 3 };
/** An estimate of the stiffness counts as no less than this in that average. */
const LEAST_STIFFNESS = 0.05;
/** A change must have this many steps left in which to pay. */
const WORTHWHILE = 30;
/** At a tighter tolerance, the second order of RKC costs too many steps and gives too few digits. */
const TIGHTEST_FOR_RKC = 1e-7;
/** The steps over which a method is judged. */
const WINDOW = 100;
/** A method struggles at so many `rejections` a step, or BDF at this mean `order`. Radau may for some `windows`. */
const STRUGGLE = { rejections: 0.6, order: 2.5, windows: 20 };
/** The windows before an implicit method first looks whether the stiffness has gone. */
const FIRST_LOOK = 2;

export interface AutomaticState {
  method: MethodName;
  /** The implicit method to use, once one has been needed. */
  implicit?: MethodName;
  mayBeExplicit: boolean;
  hasTriedAll: boolean;
  /** The windows in a row in which the method has struggled. */
  struggled: number;
  /** The counts of the test for stiffness. */
  stiffSteps: number;
  clearSteps: number;
  /** Of the test for a fast oscillation: the average, the steps for which it has been high, and the step that it held. */
  oscillation: { logStiffness: number; steps: number; heldStep?: number };
  window: { steps: number; orders: number; rejectedBefore: number };
  /** Of the looks at the stiffness: the windows until the next, their period, and whether the last found none. */
  looks: { wait: number; period: number; wasMild: boolean };
  /** Present on a large grid, where its policy decides until a method fails or struggles. */
  grid?: GridPolicyState;
}

/** The policy of `auto`. It goes by counts, never by the clock, so that a solve repeats exactly. See docs/methods.md. */
export class Automatic {
  readonly state: AutomaticState;
  readonly grounds: Grounds;
  private readonly gridPolicy: GridPolicy | undefined;

  constructor(
    private readonly settings: DriverSettings,
    bound: BoundModel,
  ) {
    const against = againstExplicit(settings, bound);
    const state: AutomaticState = (this.state = {
      method: "dopri5",
      mayBeExplicit: against === undefined,
      hasTriedAll: saturates(bound.context.system),
      struggled: 0,
      stiffSteps: 0,
      clearSteps: 0,
      oscillation: { logStiffness: Math.log(OSCILLATORY.share), steps: 0 },
      window: { steps: 0, orders: 0, rejectedBefore: 0 },
      looks: { wait: FIRST_LOOK, period: FIRST_LOOK, wasMild: false },
    });
    if (state.mayBeExplicit && settings.rtol >= TIGHTEST_FOR_RKC && bound.structure.isGrid) {
      this.gridPolicy = new GridPolicy(settings, bound);
      state.grid = this.gridPolicy.state;
      state.method = state.grid.method;
      this.grounds = this.gridPolicy.grounds;
      return;
    }
    const { t, y } = bound.point;
    const span = settings.until - t;
    const rates = against ? undefined : fastestRates(bound, t, y, Math.sign(span));
    const reach = rates && rates.decay * Math.abs(span);
    const swings = rates !== undefined && rates.frequency * Math.abs(span) > SWINGS_AT_START;
    if (swings) state.oscillation.heldStep = 1 / rates.frequency;
    else if (reach !== undefined && reach < STIFF_AT_START * stiffnessMargin(bound)) {
      this.grounds = { reach, reasons: ["That is not stiff, and explicit steps are the cheapest."] };
      return;
    }
    const [method, reason] = implicitMethod(settings, bound, swings);
    const stiff = swings
      ? "It can oscillate so fast that an explicit method would need very short steps, even where it does not."
      : "That is stiff: an explicit method would need very short steps.";
    state.method = state.implicit = method;
    this.grounds = { reach, reasons: [against ?? stiff, reason] };
  }

  restore(state: AutomaticState): void {
    Object.assign(this.state, { implicit: undefined }, state, { grid: this.gridPolicy && state.grid });
    if (this.gridPolicy && state.grid) this.gridPolicy.state = state.grid;
  }

  /** The method to go on with after a step that stood. */
  review(bound: BoundModel, { stiffness, stageCount = 0 }: Integrator, step: DenseOutput): MethodName {
    const { state } = this;
    const onGrid = state.grid && this.gridPolicy?.review(bound, step, stageCount, (stiffness ?? 0) >= STIFF.share);
    // While BDF stays, it is watched for struggling as on any other model.
    if (onGrid && (onGrid !== "bdf" || onGrid !== state.method)) return this.turnTo(onGrid, bound);
    if (stiffness !== undefined && (this.isStiff(stiffness, step) || this.isOscillatory(stiffness, step)))
      return this.turnTo(
        (state.implicit ??= implicitMethod(this.settings, bound, state.oscillation.heldStep !== undefined)[0]),
        bound,
      );
    state.window.orders += step.degree;
    if (++state.window.steps < WINDOW) return state.method;
    state.struggled = this.struggles(bound) ? state.struggled + 1 : 0;
    if (state.struggled >= (state.method === this.sturdiest ? STRUGGLE.windows : 1)) this.fallBack(bound, true);
    const isMild = state.mayBeExplicit && !state.grid && stiffness === undefined && this.staysMild(bound, step);
    return this.turnTo(isMild ? "dopri5" : state.method, bound);
  }

  /** The method to go on with when no step can be made. `isLastResort` says that the solve ends unless it is another. */
  fallBack(bound: BoundModel, isLastResort: boolean): MethodName {
    const { state } = this;
    if (state.hasTriedAll) return state.method;
    if (state.method !== "bdf" && state.mayBeExplicit && isLinearAlgebraExpensive(this.settings.linear, bound))
      return this.settleOn("bdf", bound);
    if (state.method !== this.sturdiest) return this.settleOn(this.sturdiest, bound);
    state.hasTriedAll = isLastResort;
    return isLastResort ? this.settleOn("bdf", bound) : state.method;
  }

  private get sturdiest(): MethodName {
    const { linear } = this.settings;
    return this.state.hasTriedAll || (typeof linear === "object" && !linear.complex) ? "bdf" : "radau";
  }

  private isStiff(stiffness: number, { end, h }: DenseOutput): boolean {
    const { state } = this;
    if (stiffness < STIFF.share) {
      if (++state.clearSteps >= STIFF.clear) state.stiffSteps = 0;
      return false;
    }
    state.clearSteps = 0;
    return ++state.stiffSteps >= STIFF.steps && (this.settings.until - end) / h > WORTHWHILE;
  }

  /** Whether a fast oscillation that is hardly excited holds the step back. The answer is yes only once. */
  private isOscillatory(stiffness: number, { end, h }: DenseOutput): boolean {
    const { oscillation } = this.state;
    const { share, memory, steps, left } = OSCILLATORY;
    if (oscillation.heldStep !== undefined) return false;
    const latest = Math.log(stiffness > LEAST_STIFFNESS ? stiffness : LEAST_STIFFNESS);
    oscillation.logStiffness = memory * oscillation.logStiffness + (1 - memory) * latest;
    oscillation.steps = oscillation.logStiffness > Math.log(share) ? oscillation.steps + 1 : 0;
    // A decay is left to the other test, which is then counting.
    if (oscillation.steps < steps + this.state.stiffSteps || (this.settings.until - end) / h < left) return false;
    oscillation.heldStep = Math.abs(h);
    return true;
  }

  private struggles(bound: BoundModel): boolean {
    const { method, window } = this.state;
    if (bound.context.counts.rejected - window.rejectedBefore > STRUGGLE.rejections * window.steps) return true;
    const isAtLowOrder = method === "bdf" && window.orders < STRUGGLE.order * window.steps;
    return isAtLowOrder && !isLinearAlgebraExpensive(this.settings.linear, bound);
  }

  /** Whether an explicit method would have been stable at two looks in a row. Looks grow rarer, to bound the cost. */
  private staysMild(bound: BoundModel, { end, h, y }: DenseOutput): boolean {
    const { looks, oscillation } = this.state;
    if (--looks.wait > 0) return false;
    const { decay, frequency } = fastestRates(bound, end, y, Math.sign(h));
    const explicitStep = Math.min(oscillation.heldStep ?? Infinity, 1 / frequency);
    const isMild = decay * Math.abs(h) < stiffnessMargin(bound) && Math.abs(h) < OSCILLATORY.gain * explicitStep;
    const stays = isMild && looks.wasMild;
    looks.wasMild = isMild && !stays;
    looks.wait = looks.wasMild ? Math.ceil(looks.period / 2) : (looks.period *= 2);
    return stays;
  }

  private settleOn(method: MethodName, bound: BoundModel): MethodName {
    Object.assign(this.state, { mayBeExplicit: false, grid: undefined, implicit: method });
    return this.turnTo(method, bound);
  }

  private turnTo(method: MethodName, { context: { counts } }: BoundModel): MethodName {
    const { state } = this;
    if (method !== state.method) state.stiffSteps = state.struggled = 0;
    state.window = { steps: 0, orders: 0, rejectedBefore: counts.rejected };
    return (state.method = method);
  }
}
