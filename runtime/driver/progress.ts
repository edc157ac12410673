import { rounded } from "../../common/words.js";
import { Failure } from "../core/failure.js";
import type { Integrator } from "../integrators/integrator.js";
import { worstComponent } from "../core/vectors.js";
import { unbounded } from "./diagnosis.js";
import type { Interval } from "./interval.js";
import type { Setup } from "./setup.js";

/** Progress is judged over this many attempts. */
export const PROGRESS_WINDOW = 100_000;
const MOST_STEPS_TO_COME = 1e9;

/** Ends a solve that would never finish. */
export class Progress {
  private windowStart: number;

  constructor(
    private readonly setup: Setup,
    private readonly interval: Interval,
  ) {
    this.windowStart = interval.from;
  }

  /** `isCapped` says that the steps are as long as `maxStep` lets them be. */
  check(t: number, integrator: Integrator, isCapped: boolean): void {
    const { from, until } = this.interval;
    const { instance, context } = this.setup;
    const advance = Math.abs(t - this.windowStart);
    this.windowStart = t;
    // Steps that are short early in a long interval may yet grow, as long as time still moves on its own scale.
    if (!isCapped && advance >= 0.05 * Math.abs(t - from) && advance > 0) return;
    if ((PROGRESS_WINDOW * Math.abs(until - t)) / advance <= MOST_STEPS_TO_COME) return;
    const pole = unbounded(this.setup, this.interval.direction);
    if (pole && advance < 1e-7 * Math.abs(t - from)) throw pole;
    const held = (cause: string): string =>
      `The steps are held to about ${rounded(advance / PROGRESS_WINDOW, 2)} by \`${cause}\`, so the solve would need over a billion more.`;
    if (isCapped) throw new Failure("stalled", `${held("maxStep")} Raise it, or shorten the interval.`);
    const i = worstComponent(integrator.errorVector, context.tolerance.weights);
    const name = instance.nameOf(i);
    const mend =
      (integrator.stiffness ?? 0) > 0.5
        ? "The model is too stiff for an explicit method: choose `auto` or `radau`."
        : "Look for a very fast oscillation or a jump in its equation, or shorten the interval.";
    throw new Failure("stalled", `${held(name)} ${mend}`, [name], instance.unknowns.runAt(i).item);
  }
}
