import type { Setup } from "../setup.js";
import type { Integrator } from "../../integrators/integrator.js";
import type { MethodName } from "../../integrators/methods.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Settings } from "../../analysis/options.js";
import {
  againstExplicit,
  fastestDecay,
  implicitMethod,
  isLinearAlgebraDear,
  leeway,
  type Grounds,
} from "./preference.js";
import { Race } from "./grid-policy.js";

/** A decay rate times the interval above which an explicit method is not tried first: it would need 300 steps. */
const STIFF_AT_START = 1000;
/** Hairer and Wanner's test (IV.2): so many steps near the stability bound, with no run of `clear` ones between. */
const STIFF = { share: 0.8, steps: 15, clear: 6 };
/** A change must have this many steps left in which to pay. */
const WORTHWHILE = 30;
/** At a tighter tolerance, the second order of RKC costs too many steps and gives too few digits. */
const TIGHTEST_FOR_RKC = 1e-7;
/** The steps over which a method is judged. */
const WINDOW = 100;
/** It struggles if it rejects this many attempts for each step, or if BDF's mean order is this low. Radau may do so for many windows. */
const STRUGGLE = { rejections: 0.6, order: 2.5, windows: 20 };

/** The policy of `auto`. It goes by counts, never by the clock, so that a solve repeats exactly. See docs/methods.md. */
export class Automatic {
  method: MethodName;
  readonly grounds: Grounds;
  /** The implicit method to use; undefined until one is needed. */
  private implicit: MethodName | undefined;
  private mayBeExplicit: boolean;
  /** On a large grid, it decides until a method fails or struggles. */
  private race: Race | undefined;
  private hasTriedAll = false;
  private struggled = 0;
  private stiffSteps = 0;
  private clearSteps = 0;
  private window = { steps: 0, orders: 0, rejectedBefore: 0 };
  /** Windows until the next look for stiffness, and the wait after that one. */
  private wait = 2;
  private patience = 2;
  private wasMild = false;

  constructor(
    private readonly settings: Settings,
    setup: Setup,
  ) {
    const { t, y } = setup.point;
    const span = settings.until - t;
    const against = againstExplicit(settings, setup);
    this.mayBeExplicit = against === undefined;
    if (this.mayBeExplicit && settings.rtol >= TIGHTEST_FOR_RKC && setup.context.matrix.structure.isGrid) {
      this.race = new Race(settings, setup);
      this.method = this.race.method;
      this.grounds = this.race.grounds;
      return;
    }
    const reach = against ? undefined : fastestDecay(setup, t, y, Math.sign(span)) * Math.abs(span);
    if (reach !== undefined && reach < STIFF_AT_START * leeway(setup)) {
      this.method = "dopri5";
      this.grounds = { reach, reasons: ["That is not stiff, and explicit steps are the cheapest."] };
      return;
    }
    const [method, reason] = implicitMethod(settings, setup);
    this.method = this.implicit = method;
    this.grounds = {
      reach,
      reasons: [against ?? "That is stiff: an explicit method would need very short steps.", reason],
    };
  }

  /** The method to go on with after a step that stood. */
  review(setup: Setup, { stiffness, stageCount = 0 }: Integrator, step: DenseOutput): MethodName {
    if (this.race) {
      const runner = this.race.review(setup, step, stageCount, (stiffness ?? 0) >= STIFF.share);
      if (runner !== "bdf" || runner !== this.method) return this.turnTo(runner, setup);
    }
    if (stiffness !== undefined && this.isStiff(stiffness, step)) return this.turnTo(this.implicitFor(setup), setup);
    this.window.orders += step.degree;
    if (++this.window.steps < WINDOW) return this.method;
    this.struggled = this.struggles(setup) ? this.struggled + 1 : 0;
    if (this.struggled >= (this.method === this.sturdiest ? STRUGGLE.windows : 1)) this.fallBack(setup, true);
    const isMild = this.mayBeExplicit && !this.race && stiffness === undefined && this.staysMild(setup, step);
    return this.turnTo(isMild ? "dopri5" : this.method, setup);
  }

  /** The method to go on with when no step can be made. `isLastResort` says that the solve ends unless it is another. */
  fallBack(setup: Setup, isLastResort: boolean): MethodName {
    if (this.hasTriedAll) return this.method;
    if (this.method !== "bdf" && this.mayBeExplicit && this.isDear(setup)) return this.settleOn("bdf", setup);
    if (this.method !== this.sturdiest) return this.settleOn(this.sturdiest, setup);
    this.hasTriedAll = isLastResort;
    return isLastResort ? this.settleOn("bdf", setup) : this.method;
  }

  private get sturdiest(): MethodName {
    const { linear } = this.settings;
    return this.hasTriedAll || (typeof linear === "object" && !linear.complex) ? "bdf" : "radau";
  }

  private implicitFor(setup: Setup): MethodName {
    return (this.implicit ??= implicitMethod(this.settings, setup)[0]);
  }

  private isStiff(stiffness: number, { end, h }: DenseOutput): boolean {
    if (stiffness < STIFF.share) {
      if (++this.clearSteps >= STIFF.clear) this.stiffSteps = 0;
      return false;
    }
    this.clearSteps = 0;
    return ++this.stiffSteps >= STIFF.steps && (this.settings.until - end) / h > WORTHWHILE;
  }

  private isDear({ context }: Setup): boolean {
    return isLinearAlgebraDear(this.settings.linear, context.matrix);
  }

  private struggles(setup: Setup): boolean {
    const { counts } = setup.context;
    const { steps, orders, rejectedBefore } = this.window;
    if (counts.rejected - rejectedBefore > STRUGGLE.rejections * steps) return true;
    return this.method === "bdf" && orders < STRUGGLE.order * steps && !this.isDear(setup);
  }

  /** Whether an explicit method would have been stable at two looks in a row. The looks grow rarer, which bounds their cost. */
  private staysMild(setup: Setup, { end, h, y }: DenseOutput): boolean {
    if (--this.wait > 0) return false;
    const isMild = fastestDecay(setup, end, y, Math.sign(h)) * Math.abs(h) < leeway(setup);
    const stays = isMild && this.wasMild;
    this.wasMild = isMild && !stays;
    this.wait = this.wasMild ? Math.ceil(this.patience / 2) : (this.patience *= 2);
    return stays;
  }

  private settleOn(method: MethodName, setup: Setup): MethodName {
    this.mayBeExplicit = false;
    this.race = undefined;
    return this.turnTo((this.implicit = method), setup);
  }

  private turnTo(method: MethodName, { context: { counts } }: Setup): MethodName {
    if (method !== this.method) this.stiffSteps = this.struggled = 0;
    this.window = { steps: 0, orders: 0, rejectedBefore: counts.rejected };
    return (this.method = method);
  }
}
