import { rounded } from "../../../common/words.js";
import type { BoundModel } from "../../system/bound-model.js";
import { groupsOf, largestIn, type Group } from "../../system/groups.js";
import { Growth } from "./growth.js";

/** A group has sunk below this many times its `atol`. One that the user has not chosen must leave it a digit. */
const SUNK = { chosen: 1, default: 10 };
/** It has risen again at this many times that level. Others below it may be its partners in growth. */
const RISEN = 30;
/** The e-fold growth while sunk that draws a warning: if the group then rises, and if a long step has kept it down. */
const GAIN = { risen: 2, hidden: 10 };
/** Growth is measured when a sunk group has risen by this factor, and else so many times in the interval. */
const LOOK = { rise: 2, times: 16 };
/** A longer array is taken for a mesh, in which a front has a tail that has never been above the tolerance. */
const LONGEST_LIST = 16;

interface Dip {
  readonly since: number;
  /** When it was last seen, in units of its `atol`, and at its highest since growth was last measured. */
  level: number;
  high: number;
  /** Its last rate of growth, and the integral of that. */
  rate: number;
  gain: number;
}

export interface DipState {
  /** By group. */
  readonly dips: (Dip | null)[];
  readonly wasAbove: boolean[];
  /** Under an `atol` of the user's, one that starts at 0 is taken to be of no account until it has been above. */
  readonly isWatched: boolean[];
  measuredAt: number;
}

/**
 * Watches for a population that grows while it is below its tolerance. It has no correct digit there, and so the time at
 * which it comes back is wrong. An unknown that decays for good, or that others raise again, does no such harm.
 */
export class Dips {
  state: DipState;
  private growth: Growth | undefined;
  private groups: readonly Group[];
  private readonly sunk: number;
  private readonly rates: number[] = [];

  /** `isSeed` may take charge of a group that has never been above, by its number. */
  constructor(
    private bound: BoundModel,
    isDefault: boolean,
    private readonly direction: number,
    private readonly isSeed: (group: number) => boolean,
  ) {
    const { instance, point } = bound;
    const { ownSize } = instance;
    this.groups = groupsOf(instance.unknowns);
    this.state = { dips: [], wasAbove: [], isWatched: [], measuredAt: instance.startTime };
    for (const group of this.groups) {
      if (group.start >= ownSize) break;
      this.state.dips.push(null);
      this.state.wasAbove.push(false);
      this.state.isWatched.push(isDefault || largestIn(group, point.y, bound.atol, 1) > 0);
    }
    this.sunk = isDefault ? SUNK.default : SUNK.chosen;
  }

  /** Looks at the values that a step of length `h` has reached. */
  look(bound: BoundModel, t: number, y: Float64Array, h: number): void {
    const { sunk, state } = this;
    const { dips, wasAbove, isWatched } = state;
    if (bound !== this.bound) [this.bound, this.groups] = [bound, groupsOf(bound.instance.unknowns)];
    const { groups } = this;
    const isLate = Math.abs(t - state.measuredAt) * LOOK.times > bound.duration;
    const { atol } = bound;
    let isDue = false;
    let hasDips = false;
    for (let k = 0; k < dips.length; k++) {
      const dip = dips[k];
      const { start } = groups[k];
      const level =
        !dip && Math.abs(y[start]) > sunk * atol[start] ? Infinity : largestIn(groups[k], y, atol, RISEN * sunk);
      // An event may end a population for good. Without events, 0 is where it starts or has underflowed.
      if (level === 0 && (!wasAbove[k] || bound.instance.model.events)) dips[k] = null;
      else if (dip) {
        isDue ||= isLate || level >= RISEN * sunk || level > LOOK.rise * dip.high;
        hasDips = true;
        dip.level = level;
      } else if (level >= sunk) wasAbove[k] = isWatched[k] = true;
      else if (isWatched[k]) dips[k] = { since: t, level, high: Math.max(level, 1), rate: 0, gain: 0 };
    }
    if (isDue) this.measure(bound, t, y, h);
    if (isDue || !hasDips) state.measuredAt = t;
  }

  private measure(bound: BoundModel, t: number, y: Float64Array, h: number): void {
    const { rates, state, groups } = this;
    const { dips, wasAbove } = state;
    const risen = RISEN * this.sunk;
    const members: Group[] = [];
    const numbers: number[] = [];
    for (let k = 0; k < dips.length; k++) {
      if (!dips[k] && !this.isPartner(bound, groups[k], y)) continue;
      members.push(groups[k]);
      numbers.push(k);
    }
    // A sliding mode has equations of its own.
    if (this.growth?.system !== bound.context.system) this.growth = new Growth(bound, this.direction);
    this.growth.measure(t, y, members, rates);
    for (const [m, k] of numbers.entries()) {
      const dip = dips[k];
      if (!dip) continue;
      const [rate, hasRisen] = [rates[m] || 0, dip.level >= risen];
      const elapsed = Math.min(Math.abs(t - state.measuredAt), Math.abs(t - dip.since));
      // Growth that is seen for the first time may have only just begun.
      const lasted = rate > 0 && dip.rate <= 0 && !hasRisen ? Math.min(h, elapsed) : elapsed;
      dip.gain = Math.max(dip.gain + rate * lasted, 0);
      dip.rate = rate;
      dip.high = Math.max(dip.high, dip.level);
      if (dip.gain >= (hasRisen ? GAIN.risen : GAIN.hidden) && (wasAbove[k] || !this.isSeed(k)))
        warn(bound, groups[k], dip, t, wasAbove[k]);
      if (hasRisen) [dips[k], wasAbove[k]] = [null, true];
    }
  }

  private isPartner({ atol }: BoundModel, group: Group, y: Float64Array): boolean {
    const limit = RISEN * RISEN * this.sunk;
    const level = largestIn(group, y, atol, limit);
    return level > 0 && level < limit;
  }
}

function warn(bound: BoundModel, group: Group, { since }: Dip, t: number, wasAbove: boolean): void {
  const { item, length } = group.run;
  const isField = group.end - group.start > 1;
  if (!wasAbove && !isField && length > LONGEST_LIST) return;
  const name = isField ? item.name : bound.instance.nameOf(group.start);
  const message =
    `\`${name}\` is below its absolute tolerance of ${rounded(bound.atol[group.start], 2)} from t = ${rounded(since, 3)} on, ` +
    `where it has no correct digits, and grows from there by t = ${rounded(t, 3)}. So it may come back at the wrong time, or not at all. ` +
    "Give it a `scale` as small as its lowest value, such as 1e-50, or solve for its logarithm.";
  bound.warnings.add("below-tolerance", item.name, item, message);
}
