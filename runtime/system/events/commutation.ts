import type { Failure } from "../../core/failure.js";
import { Point } from "../../core/point.js";
import { allFinite, copy, vector } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";
import type { Initializer } from "../start/initializer.js";
import { blendOf } from "./blend.js";
import type { Switching } from "./switching.js";

/** The share of a recent step over which an impulse acts: so short that it outweighs all finite forces. */
const IMPULSE_STEP = 1e-6;
/** Each round lets the impulse reach further switches, and a bridge needs two or three. */
const MOST_ROUNDS = 20;
/** Far below the ratio of any two real conductances, and far above rounding. */
const LEAK = 1e-10;

/**
 * Restarts a DAE so that no state jumps unless it has to. A jump takes an impulse, and that may itself change modes:
 * the voltage that would stop an inductor's current turns a diode on, and the current then goes on through that.
 */
export class Commutation {
  private readonly before: Float64Array;
  private impulse: Point | undefined;

  constructor(
    private readonly bound: BoundModel,
    private readonly initializer: Initializer,
    private readonly switching: Switching,
  ) {
    this.before = vector(bound.point.all.length);
  }

  /** As the initializer's `tryRestart`. Timed switches are read at `probe`. */
  tryRestart(probe: number, h: number, assigned: Float64Array | undefined): Failure | undefined {
    const { initializer, before } = this;
    const { all } = this.bound.point;
    copy(all, before);
    const failure = initializer.tryRestart(h, assigned);
    if (!failure && !this.hasJumped()) return undefined;
    const { values } = this.switching.modes;
    const [reached, modes] = [all.slice(), values.slice()];
    copy(before, all);
    const hasChanged = this.leaking(() => this.settleUnderImpulse(probe, IMPULSE_STEP * h));
    if (hasChanged && !initializer.tryRestart(h, assigned)) return undefined;
    copy(reached, all);
    copy(modes, values);
    return failure;
  }

  /** Works with a trace of each switch's other branch, as if ideal diodes leaked, so that no set of modes is singular. */
  private leaking<Result>(work: () => Result): Result {
    const { equations } = this.bound;
    const { modes } = this.switching;
    const usual = equations.blend;
    equations.blend = blendOf(equations, (add) => {
      add(1 - LEAK);
      modes.invert();
      add(LEAK);
      modes.invert();
    });
    try {
      return work();
    } finally {
      equations.blend = usual;
    }
  }

  private hasJumped(): boolean {
    const { consistency } = this.initializer;
    for (let i = 0; i < this.bound.instance.ownSize; i++)
      if (consistency.isState(i) && consistency.hasChanged(i, this.before)) return true;
    return false;
  }

  /** Changes the modes until they agree with the end of a backward Euler step of length `h`. Returns whether any changed. */
  private settleUnderImpulse(probe: number, h: number): boolean {
    const { switching } = this;
    const { t, y } = this.bound.point;
    const euler = this.initializer.consistency.backwardEuler();
    const impulse = (this.impulse ??= new Point(y.length));
    impulse.t = t;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      copy(y, euler.x);
      if (!euler.step(t, h) || !euler.linearise()) return round > 0;
      // The step converges in the states alone, and the modes depend on the other unknowns too.
      const [correction] = euler.work;
      euler.residual(correction);
      euler.solve(correction);
      for (let i = 0; i < y.length; i++) {
        impulse.y[i] = euler.x[i] - correction[i];
        impulse.yp[i] = (impulse.y[i] - y[i]) / h;
      }
      if (!allFinite(impulse.all)) return false;
      if (!switching.settle(impulse, probe)) return round > 0;
    }
    return false;
  }
}
