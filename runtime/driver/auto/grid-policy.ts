import type { Setup } from "../setup.js";
import type { Counts } from "../../core/counts.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { STABILITY } from "../../integrators/rkc/table.js";
import type { Settings } from "../../analysis/options.js";
import { fastestDecay, type Grounds } from "./preference.js";

export type Runner = "dopri5" | "rkc" | "bdf";

/**
 * Work is counted in stages of RKC in WebAssembly. This is what an attempt costs beside its slopes; what a slope costs
 * in a model with no kernel; an iteration of GMRES; and a step's share of a direct solver that was preferred to GMRES.
 */
const PRICE = { attempt: { dopri5: 20, rkc: 3, bdf: 40 }, plainSlope: 5, iteration: 15, direct: 50 };
const TYPICAL_IMPLICIT_STEP = 100;
/** RKC is of order 2, and so ends with the larger error: where the work is about the same, another method is better. */
const HANDICAP = { dopri5: 1, rkc: 1.5, bdf: 1 };
/** The tolerance at which RKC takes as many steps as BDF. */
const EVEN_RTOL = 3e-5;
/** A decay rate times the interval below which `dopri5` is not held back by it. */
const MILD = 100;
/** At the start, RKC is expected to take about this many steps at `EVEN_RTOL`. */
const EXPECTED_STEPS = 100;
/** The steps over which work is measured. A challenger has one such window to get under way, and is judged on the next. */
const WINDOW = 20;
/** No trial is made before this much work is done, nor with less to come; and after one, the work must grow by a factor. */
const TRIAL = { explicit: 2000, implicit: 4000, long: 40_000, growth: 3 };
const OPENINGS: Readonly<Record<Runner, string>> = {
  dopri5: "That is not stiff, and on a large grid explicit steps are by far the cheapest.",
  rkc: "That is mildly stiff, and on a large grid the stages of RKC cost less than linear systems would.",
  bdf: "That is so stiff that RKC would need too many stages, and on a large grid BDF solves the fewest linear systems.",
};

/**
 * Which method suits a large grid that gives y′. It starts from an estimate. Where another method might do better, that
 * gets a trial, and keeps its place if it does less work for a unit of time. See docs/methods.md.
 */
export class Race {
  method: Runner;
  readonly grounds: Grounds;
  private readonly slopePrice: number;
  /** RKC's steps for each of BDF's, and the stages at which they then cost the same. */
  private readonly stepRatio: number;
  private readonly mostStages: number;
  private spent = 0;
  private nextTrial = TRIAL.explicit;
  private counted: { attempts: number; residuals: number; iterations: number };
  private window: { steps: number; t: number; h: number; spent: number; stages: number; atBound: number };
  /** During a trial: the method that was displaced, its work for a unit of time, and the windows until the verdict. */
  private holder: { method: Runner; rate: number; windows: number } | undefined;
  /** BDF's work for a unit of time, when it last lost. */
  private implicitRate = 0;
  /** The challenger that last lost. */
  private loser: Runner | undefined;

  constructor(
    private readonly settings: Settings,
    setup: Setup,
  ) {
    const { t, y } = setup.point;
    const { counts, matrix } = setup.context;
    const span = settings.until - t;
    this.slopePrice = setup.instance.model.kernels ? 1 : PRICE.plainSlope;
    this.stepRatio = (EVEN_RTOL / settings.rtol) ** (1 / 6);
    // Diffusion alone needs more stages on a finer grid, but then GMRES needs more iterations too.
    this.mostStages = (TYPICAL_IMPLICIT_STEP + matrix.structure.gridLayout.side / 2) / this.stepRatio / this.slopePrice;
    const reach = fastestDecay(setup, t, y, Math.sign(span)) * Math.abs(span);
    const stages = stagesFor(reach / (EXPECTED_STEPS * this.stepRatio ** 2));
    this.method = reach < MILD ? "dopri5" : stages < this.mostStages ? "rkc" : "bdf";
    this.grounds = { reach, reasons: [OPENINGS[this.method]] };
    this.counted = tally(counts);
    this.window = this.windowFrom(t, 0);
  }

  /** The method to go on with after a step that stood. `isAtBound` says that stability held it back. */
  review(setup: Setup, step: DenseOutput, stages: number, isAtBound: boolean): Runner {
    const { window, method } = this;
    const [before, h, left] = [this.spent, Math.abs(step.h), Math.abs(this.settings.until - step.end)];
    this.charge(setup);
    window.stages += stages;
    if (isAtBound) window.atBound++;
    if (method === "rkc" && stages > this.mostStages) {
      // This cannot wait for the window's end: the stages may treble with each step.
      const rate = (HANDICAP.rkc * (this.spent - before)) / h;
      if (rate > 2 * this.implicitRate && rate * left > TRIAL.implicit) return this.challenge("bdf", rate, step);
    }
    if (++window.steps < WINDOW) return method;
    const rate = (HANDICAP[method] * (this.spent - window.spent)) / Math.abs(step.end - window.t);
    this.window = this.windowFrom(step.end, h);
    if (this.holder) return this.judge(this.holder, rate);
    // While the steps grow, the present says little about what is to come.
    const stake = h < 1.5 * window.h ? Math.min(this.spent, rate * left) : 0;
    if (stake < TRIAL.explicit || this.spent < this.nextTrial) return method;
    const challenger = this.challenger(setup, step, window, stake);
    return challenger ? this.challenge(challenger, rate, step) : method;
  }

  private challenger(
    setup: Setup,
    { end, h, y }: DenseOutput,
    window: Race["window"],
    stake: number,
  ): Runner | undefined {
    const isLong = stake > TRIAL.long;
    if (this.method === "rkc") {
      const stages = window.stages / WINDOW;
      // Diffusion seldom needs more stages than a side has points. A stiff reaction does, and shortens RKC's steps too.
      const isReactive = stages > setup.context.matrix.structure.gridLayout.side && stake > TRIAL.implicit;
      return stages < 3 ? "dopri5" : (isLong || isReactive) && stages > this.mostStages / 5 ? "bdf" : undefined;
    }
    if (this.method === "dopri5" && window.atBound < WINDOW / 2) return undefined;
    this.nextTrial = 1.5 * this.spent;
    const reach = fastestDecay(setup, end, y, Math.sign(h)) * Math.abs(h);
    if (this.method === "bdf") return stagesFor(reach / this.stepRatio) < this.mostStages / 2 ? "rkc" : undefined;
    // RKC is no help against the bound of a wave.
    return reach > 1 && !(isLong && this.loser === "rkc") ? "rkc" : isLong ? "bdf" : undefined;
  }

  private challenge(method: Runner, rate: number, { end }: DenseOutput): Runner {
    this.holder = { method: this.method, rate, windows: 2 };
    this.window = this.windowFrom(end, 0);
    return (this.method = method);
  }

  private judge(holder: NonNullable<Race["holder"]>, rate: number): Runner {
    if (--holder.windows > 0) return this.method;
    this.holder = undefined;
    this.nextTrial = TRIAL.growth * this.spent;
    if (rate <= holder.rate) return this.method;
    if (this.method === "bdf") this.implicitRate = rate;
    this.loser = this.method;
    return (this.method = holder.method);
  }

  /** Adds the work since the last step. */
  private charge({ context: { counts, matrix } }: Setup): void {
    const [before, now] = [this.counted, (this.counted = tally(counts))];
    const [attempts, slopes] = [now.attempts - before.attempts, now.residuals - before.residuals];
    const direct = this.method === "bdf" && matrix.solver?.name !== "gmres" ? PRICE.direct : 0;
    this.spent +=
      attempts * (PRICE.attempt[this.method] + direct) +
      slopes * this.slopePrice +
      (now.iterations - before.iterations) * PRICE.iteration;
  }

  private windowFrom(t: number, h: number): Race["window"] {
    return { steps: 0, t, h, spent: this.spent, stages: 0, atBound: 0 };
  }
}

function tally({ steps, rejected, residuals, krylov }: Counts): Race["counted"] {
  return { attempts: steps + rejected, residuals, iterations: krylov?.linearIterations ?? 0 };
}

/** For a step times the fastest decay. Diffusion's spectral radius is twice that decay. */
function stagesFor(reach: number): number {
  return Math.sqrt((2 * reach) / STABILITY);
}
