import { hasGridKernel } from "../../backend/grid-kernel.js";
import type { Counts } from "../../core/counts.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { STABILITY } from "../../integrators/rkc/table.js";
import type { BoundModel } from "../../system/bound-model.js";
import type { DriverSettings } from "../settings.js";
import { fastestRates, type Grounds } from "./preference.js";

type GridMethod = "dopri5" | "rkc" | "bdf";

/**
 * The cost model, in stages of RKC on a grid kernel: an attempt beside its slopes; a slope in a model with no kernel; an
 * iteration of GMRES; a step's share of a direct solver that was preferred to GMRES; and a typical whole step of BDF.
 */
const COST = { attempt: { dopri5: 20, rkc: 3, bdf: 40 }, plainSlope: 5, iteration: 15, direct: 50, implicitStep: 100 };
/** RKC is of order 2, and so ends with the larger error: where the work is about the same, another method is better. */
const ACCURACY_PENALTY = { dopri5: 1, rkc: 1.5, bdf: 1 };
/** At `rtol`, RKC takes as many steps as BDF, which is about `steps`. Their ratio goes as this power of the tolerance. */
const BREAK_EVEN = { rtol: 3e-5, steps: 100, exponent: 1 / 6 };
/** A decay rate times the interval below which `dopri5` is not held back by it. */
const MILD = 100;
/** The steps over which work is measured. A method on trial has one window to get under way, and is judged on the next. */
const WINDOW = 20;
/** No trial is made before this much work is done, nor with less to come. */
const LEAST_STAKE = { explicit: 2000, implicit: 4000, long: 40_000 };
/** The factor by which the work must grow before the next trial: after one, and after a look at the decay. */
const WAIT = { trial: 3, look: 1.5 };
/** While the step grows by more than this factor in a window, its cost says little about what is to come. */
const STEADY_GROWTH = 1.5;
/** With fewer stages than this, RKC is not held back by stability, and `dopri5` has the higher order. */
const FEW_STAGES = 3;
/** A change between RKC and BDF is tried from these shares of the break-even number of stages. */
const WORTH_TRYING = { bdf: 1 / 5, rkc: 1 / 2 };
/** BDF is tried again at once if RKC's cost has risen to this many times that with which BDF lost. */
const RETRY_FACTOR = 2;
const REASONS: Readonly<Record<GridMethod, string>> = {
  dopri5: "That is not stiff, and on a large grid explicit steps are by far the cheapest.",
  rkc: "That is mildly stiff, and on a large grid the stages of RKC cost less than linear systems would.",
  bdf: "That is so stiff that RKC would need too many stages, and on a large grid BDF solves the fewest linear systems.",
};

/** The time, step and work at a window's start; then its steps, their stages, and those that stability limited. */
type Window = Record<"t" | "h" | "work" | "steps" | "stages" | "atBound", number>;

/** A rate is the work for a unit of time. */
export interface GridPolicyState {
  method: GridMethod;
  work: number;
  nextTrial: number;
  /** The counts that `work` covers. */
  counted: Record<"attempts" | "residuals" | "iterations", number>;
  window: Window;
  /** During a trial: the method that it displaced, that one's rate, and the windows until the verdict. */
  trial?: { displaced: GridMethod; rate: number; windows: number };
  /** The method that last failed its trial, and BDF's rate when it last did. */
  lastFailed?: GridMethod;
  implicitRate: number;
}

/**
 * Method switching on a large grid that gives y′. It starts from an estimate. Where another method might do better, that
 * gets a trial, and stays if it does less work for a unit of time. See docs/methods.md.
 */
export class GridPolicy {
  state: GridPolicyState;
  readonly grounds: Grounds;
  private readonly slopeCost: number;
  /** RKC's steps for each of BDF's, and the stages at which they then cost the same. */
  private readonly stepRatio: number;
  private readonly mostStages: number;

  constructor(
    private readonly settings: DriverSettings,
    bound: BoundModel,
  ) {
    const { t, y } = bound.point;
    const span = settings.until - t;
    this.slopeCost = hasGridKernel(bound.instance.model) ? 1 : COST.plainSlope;
    this.stepRatio = (BREAK_EVEN.rtol / settings.rtol) ** BREAK_EVEN.exponent;
    // Diffusion alone needs more stages on a finer grid, but then GMRES needs more iterations too.
    this.mostStages = (COST.implicitStep + bound.structure.gridLayout.side / 2) / this.stepRatio / this.slopeCost;
    const reach = fastestRates(bound, t, y, Math.sign(span)).decay * Math.abs(span);
    const stages = stagesFor(reach / (BREAK_EVEN.steps * this.stepRatio ** 2));
    const method = reach < MILD ? "dopri5" : stages < this.mostStages ? "rkc" : "bdf";
    this.grounds = { reach, reasons: [REASONS[method]] };
    const [counted, window] = [tally(bound.context.counts), newWindow(t, 0, 0)];
    this.state = { method, work: 0, nextTrial: LEAST_STAKE.explicit, counted, window, implicitRate: 0 };
  }

  /** The method to go on with after a step that stood. `isAtBound` says that stability held it back. */
  review(bound: BoundModel, step: DenseOutput, stages: number, isAtBound: boolean): GridMethod {
    const { state } = this;
    const { window, method } = state;
    const [h, left, cost] = [Math.abs(step.h), Math.abs(this.settings.until - step.end), this.charge(bound)];
    window.stages += stages;
    if (isAtBound) window.atBound++;
    if (method === "rkc" && stages > this.mostStages) {
      // This cannot wait for the window's end: the stages may treble with each step.
      const rate = (ACCURACY_PENALTY.rkc * cost) / h;
      if (rate > RETRY_FACTOR * state.implicitRate && rate * left > LEAST_STAKE.implicit)
        return this.beginTrial("bdf", rate, step);
    }
    if (++window.steps < WINDOW) return method;
    const rate = (ACCURACY_PENALTY[method] * (state.work - window.work)) / Math.abs(step.end - window.t);
    state.window = newWindow(step.end, h, state.work);
    if (state.trial) return this.judge(state.trial, rate);
    const stake = h < STEADY_GROWTH * window.h ? Math.min(state.work, rate * left) : 0;
    if (stake < LEAST_STAKE.explicit || state.work < state.nextTrial) return method;
    const candidate = this.candidate(bound, step, window, stake);
    return candidate ? this.beginTrial(candidate, rate, step) : method;
  }

  private candidate(bound: BoundModel, step: DenseOutput, window: Window, stake: number): GridMethod | undefined {
    const { state, mostStages } = this;
    const isLong = stake > LEAST_STAKE.long;
    if (state.method === "rkc") {
      const stages = window.stages / WINDOW;
      if (stages < FEW_STAGES) return "dopri5";
      // Diffusion seldom needs more stages than a side has points. A stiff reaction does, and shortens RKC's steps too.
      const isReactive = stages > bound.structure.gridLayout.side && stake > LEAST_STAKE.implicit;
      return (isLong || isReactive) && stages > WORTH_TRYING.bdf * mostStages ? "bdf" : undefined;
    }
    if (state.method === "dopri5" && window.atBound < WINDOW / 2) return undefined;
    state.nextTrial = WAIT.look * state.work;
    const reach = fastestRates(bound, step.end, step.y, Math.sign(step.h)).decay * Math.abs(step.h);
    if (state.method === "bdf")
      return stagesFor(reach / this.stepRatio) < WORTH_TRYING.rkc * mostStages ? "rkc" : undefined;
    // RKC is no help where a wave limits the step, rather than a decay.
    return reach > 1 && !(isLong && state.lastFailed === "rkc") ? "rkc" : isLong ? "bdf" : undefined;
  }

  private beginTrial(method: GridMethod, rate: number, { end }: DenseOutput): GridMethod {
    const { state } = this;
    state.trial = { displaced: state.method, rate, windows: 2 };
    state.window = newWindow(end, 0, state.work);
    return (state.method = method);
  }

  private judge(trial: NonNullable<GridPolicyState["trial"]>, rate: number): GridMethod {
    const { state } = this;
    if (--trial.windows > 0) return state.method;
    state.trial = undefined;
    state.nextTrial = WAIT.trial * state.work;
    if (rate <= trial.rate) return state.method;
    if (state.method === "bdf") state.implicitRate = rate;
    state.lastFailed = state.method;
    return (state.method = trial.displaced);
  }

  /** Adds the work since the last step, and returns it. */
  private charge({ context: { counts, matrix } }: BoundModel): number {
    const { state } = this;
    const [before, now] = [state.counted, (state.counted = tally(counts))];
    const direct = state.method === "bdf" && matrix.solver?.name !== "gmres" ? COST.direct : 0;
    const cost =
      (now.attempts - before.attempts) * (COST.attempt[state.method] + direct) +
      (now.residuals - before.residuals) * this.slopeCost +
      (now.iterations - before.iterations) * COST.iteration;
    state.work += cost;
    return cost;
  }
}

function newWindow(t: number, h: number, work: number): Window {
  return { t, h, work, steps: 0, stages: 0, atBound: 0 };
}

function tally({ steps, rejected, residuals, krylov }: Counts): GridPolicyState["counted"] {
  return { attempts: steps + rejected, residuals, iterations: krylov?.linearIterations ?? 0 };
}

/** RKC's stages for a step times the fastest decay. Diffusion's spectral radius is twice that decay. */
function stagesFor(reach: number): number {
  return Math.sqrt((2 * reach) / STABILITY);
}
