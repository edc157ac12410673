import type { BoundModel } from "../../system/bound-model.js";
import type { EventFiring } from "../../system/events/events.js";
import type { Modes } from "../../system/events/modes.js";
import type { Switching } from "../../system/events/switching.js";
import { Failure, located } from "../../core/failure.js";
import type { Sensitivities } from "../../core/contract.js";
import { allFinite, vector } from "../../core/vectors.js";
import type { Initializer } from "../../system/start/initializer.js";
import { DEFAULT_STEPS } from "../interval.js";
import { Tangents } from "./tangents.js";

/**
 * Two shifts count as one if they differ, relatively, by less than some `tolerances`: a share between `least` and `most`.
 * Below `negligible` times the interval, in the parameter's scale, a shift is compared absolutely.
 */
const ALIKE = { tolerances: 100, least: 1e-8, most: 1e-3, negligible: 1e-6 };

/** Switches that change at one instant, and would unshifted do so if the parameters moved. */
interface Group {
  readonly switches: number[];
  /** The derivative of that instant by each parameter. */
  readonly shifts: Float64Array;
}

/** The jump conditions of the sensitivities, at the start and around each transition. */
export class TangentJumps {
  private readonly tangents: Tangents;
  /** The switches at which an equation may jump or an event fire. */
  private readonly watched: number[];
  /** For each switch: how often in a row it has changed without getting clear of its threshold. */
  readonly hovers: Uint8Array;
  private readonly g: Float64Array;
  private readonly slopes: readonly [unshifted: Float64Array, shifted: Float64Array];

  constructor(
    private readonly sensitivities: Sensitivities,
    private readonly bound: BoundModel,
    private readonly initializer: Initializer,
    private readonly switching: Switching | undefined,
    private readonly events: EventFiring | undefined,
    /** The length of the interval, with its sign. */
    private readonly duration: number,
  ) {
    const { runs, end } = bound.instance.switches;
    const length = end * sensitivities.parameters.length;
    this.tangents = new Tangents(sensitivities, bound, initializer);
    this.watched = sensitivities.jumps.flatMap((k) =>
      Array.from({ length: runs[k].length }, (_, i) => runs[k].start + i),
    );
    this.hovers = new Uint8Array(end);
    this.g = vector(end);
    this.slopes = [vector(length), vector(length)];
  }

  /** Start values hold at the start time, which may itself move. */
  start(): void {
    this.tangents.shiftTo(this.tangents.noShifts, this.duration / DEFAULT_STEPS);
  }

  /** Carries the tangents through `pass`, a transition that reads the timed switches at `probe`. */
  across(probe: number, h: number, pass: () => void): void {
    const { tangents } = this;
    const modes = this.switching?.modes;
    if (!modes || this.watched.length === 0) return pass();
    const groups = this.groupsOf(this.due(modes, probe), h);
    if (groups.length === 0) return this.withoutJump(modes, pass);
    if (groups.every(({ shifts }) => shifts.every((shift) => shift === 0))) return pass();
    const [first, ...others] = this.inOrder(groups, modes);
    const before = modes.values.slice();
    try {
      tangents.shiftTo(first.shifts, h);
      pass();
      // The results at a `stop` are those of that instant, wherever it moves.
      if (this.events?.hasStopped) return;
      this.checkSliding(first, modes);
      this.replay(others, modes, before, h);
      tangents.shiftTo(tangents.noShifts, h);
    } catch (error) {
      tangents.shifts.fill(0);
      // The driver would step over this instant, and leave out the jump in the tangents.
      if (!(error instanceof Failure && error.reason === "no-consistent-start")) throw error;
      throw this.refusal(first.switches[0], `The equations are singular there. ${error.message}`);
    }
    this.initializer.completeDerivatives(h);
  }

  refuseSliding(k: number): never {
    throw this.refusal(k, "The solution slides along it. Smooth the jump, for instance with `tanh`.");
  }

  /** The jumps whose event functions have left their modes, and so cause this transition. Any others follow from them. */
  private due(modes: Modes, probe: number): number[] {
    const { t, y, yp } = this.bound.point;
    const { g } = this;
    return [0, 1].flatMap((timed) => {
      modes.evaluate(timed ? probe : t, y, yp, g);
      return this.watched.filter((k) => {
        const margin = modes.margin(k, g[k]);
        if (modes.timed[k] !== timed || Number.isNaN(margin)) return false;
        return modes.literal(k, g[k]) !== modes.values[k] && (modes.slack[k] === 0 || margin < modes.slack[k]);
      });
    });
  }

  private withoutJump(modes: Modes, pass: () => void): void {
    const before = modes.values.slice();
    pass();
    const changed = this.watched.find((k) => Math.abs(modes.values[k] - before[k]) > 0);
    if (changed !== undefined) throw this.refusal(changed, "It changes without a crossing that can be timed.");
  }

  /** Sliding that is not recognised is followed as chatter, whose tangents swing between the two sides and are those of neither. */
  private checkSliding({ switches }: Group, modes: Modes): void {
    for (const k of switches.filter((k) => !modes.timed[k] && !modes.triggers[k])) {
      this.hovers[k] = this.switching?.isHovering ? this.hovers[k] + 1 : 0;
      if (this.hovers[k] > 1) this.refuseSliding(k);
    }
  }

  private groupsOf(switches: readonly number[], h: number): Group[] {
    if (switches.length === 0) return [];
    const groups: Group[] = [];
    for (const [at, shifts] of this.shiftsOf(switches, h).entries()) {
      if (!allFinite(shifts)) throw this.refusal(switches[at], "The solution only touches its threshold.");
      const alike = groups.find((group) => this.areAlike(group.shifts, shifts));
      if (alike) alike.switches.push(switches[at]);
      else groups.push({ switches: [switches[at]], shifts });
    }
    return groups;
  }

  /** An event function's tangent is linear in the shift, and the shift of its crossing is the one that makes it zero. */
  private shiftsOf(switches: readonly number[], h: number): Float64Array[] {
    const { bound, tangents } = this;
    const { point, instance } = bound;
    const [unshifted, shifted] = this.slopes;
    const count = tangents.shifts.length;
    const measure = (out: Float64Array): void =>
      this.sensitivities.gauges?.(point.t, point.y, point.yp, instance.data, out);
    measure(unshifted);
    if (switches.every((k) => unshifted.subarray(k * count, (k + 1) * count).every((slope) => slope === 0)))
      return switches.map(() => tangents.noShifts);
    // The equations give y′ more accurately than the step's polynomial.
    this.initializer.restart(h);
    measure(unshifted);
    const trial = tangents.scales.map((scale) => scale * Math.sqrt(Math.abs(h * this.duration)));
    tangents.whileShifted(trial, h, () => measure(shifted));
    return switches.map((k) =>
      trial.map((size, p) => {
        const at = k * count + p;
        return unshifted[at] === 0 ? 0 : (size * unshifted[at]) / (unshifted[at] - shifted[at]);
      }),
    );
  }

  private areAlike(a: Float64Array, b: Float64Array): boolean {
    const share = Math.min(Math.max(ALIKE.tolerances * this.bound.context.tolerance.rtol, ALIKE.least), ALIKE.most);
    const floor = (k: number): number => ALIKE.negligible * Math.abs(this.duration) * this.tangents.scales[k];
    return a.every((shift, k) => Math.abs(shift - b[k]) <= share * (Math.abs(shift) + floor(k)));
  }

  /** Events cannot be replayed, so their group comes first, and there can be only one. */
  private inOrder(groups: readonly Group[], modes: Modes): Group[] {
    const triggering = groups.filter(({ switches }) => switches.some((k) => modes.triggers[k]));
    if (triggering.length <= 1) return [...triggering, ...groups.filter((group) => group !== triggering[0])];
    const [one, other] = triggering.map(({ switches }) => switches.find((k) => modes.triggers[k]) as number);
    throw this.refusal(
      one,
      `It falls on the same instant as the one at ${located(modes.placeOf(other))}, and a change of the parameters would part them. Move one of them a little.`,
    );
  }

  /** Takes back the groups that were passed with another's shift, and passes each with its own. */
  private replay(groups: readonly Group[], modes: Modes, before: Float64Array, h: number): void {
    if (groups.length === 0) return;
    const after = modes.values.slice();
    const hold = (switches: readonly number[], values: Float64Array): void => {
      for (const k of switches) modes.values[k] = values[k];
      this.initializer.restart(h);
    };
    const all = groups.flatMap(({ switches }) => switches);
    hold(all, before);
    for (const { switches, shifts } of groups) {
      this.tangents.shiftTo(shifts, h);
      hold(switches, after);
    }
  }

  private refusal(k: number, cause: string): Failure {
    const place = (this.switching as Switching).modes.placeOf(k);
    const message = `The sensitivities cannot be carried through the switch at ${located(place)}. ${cause}`;
    return new Failure("sensitivity", message, [], place);
  }
}
