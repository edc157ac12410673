import { rounded } from "../../common/words.js";
import { Failure } from "../core/failure.js";
import type { Integrator } from "../integrators/integrator.js";
import { worstComponent } from "../core/vectors.js";
import { unbounded } from "./diagnosis.js";
import type { Interval } from "./interval.js";
import type { BoundModel } from "../system/bound-model.js";

/** Progress is judged over this many attempts. */
export const PROGRESS_WINDOW = 100_000;
/** Even the smallest model would take many minutes over more steps than this. */
const MOST_STEPS_TO_COME = 1e9;
/** A window's advance as a share of the time gone by. While it is `healthy`, short steps may yet grow. */
const ADVANCE = { healthy: 0.05, atPole: 1e-7 };
/** An explicit method whose steps reach this share of its stability bound is held back by stiffness. */
const STIFF = 0.5;

/** Ends a solve that would never finish. */
export class Progress {
  private windowStart: number;

  constructor(
    private readonly bound: BoundModel,
    private readonly interval: Interval,
  ) {
    this.windowStart = interval.from;
  }

  /** `isCapped` says that the steps are as long as `maxStep` lets them be. */
  check(t: number, integrator: Integrator, isCapped: boolean): void {
    const { from, until } = this.interval;
    const { instance, context } = this.bound;
    const advance = Math.abs(t - this.windowStart);
    this.windowStart = t;
    if (!isCapped && advance >= ADVANCE.healthy * Math.abs(t - from) && advance > 0) return;
    if ((PROGRESS_WINDOW * Math.abs(until - t)) / advance <= MOST_STEPS_TO_COME) return;
    const pole = unbounded(this.bound, this.interval.direction);
    if (pole && advance < ADVANCE.atPole * Math.abs(t - from)) throw pole;
    const held = (cause: string): string =>
      `The steps are held to about ${rounded(advance / PROGRESS_WINDOW, 2)} by ${cause}, so the solve would need over a billion more.`;
    if (isCapped) throw new Failure("stalled", `${held("`maxStep`")} Raise it, or shorten the interval.`);
    const i = worstComponent(integrator.errorVector, context.tolerance.weights);
    const hint =
      (integrator.stiffness ?? 0) > STIFF
        ? "The model is too stiff for an explicit method: choose `auto` or `radau`."
        : "Look for a very fast oscillation or a jump in its equation, or shorten the interval.";
    throw instance.failureOf(i, "stalled", (name) => `${held(name)} ${hint}`);
  }
}
