import { rounded } from "../../../common/words.js";
import type { Simulation } from "../../driver/simulation.js";
import { groupsOf, largestIn } from "../../system/groups.js";
import { ORDINARY, type Sizes } from "../../system/sizes.js";
import { roundingInStep } from "./rounding.js";

/** The verdict waits for so many steps at most: `work` over the number of unknowns, within these limits. */
const TRIAL = { work: 2e6, fewestSteps: 20, mostSteps: 20_000 };
/** A size that is not this many times too large is not worth another solve. */
const WORTH_REVISING = 10;
/** A size follows its peak when that is this many times as large. */
const OUTGROWN = 2;
/** A tolerance stays this many times above rounding, which error estimates magnify. */
const ABOVE_ROUNDING = 100;
/** Where values are small, rounding is measured after so many steps, and again whenever they have doubled. */
const FIRST_ROUNDING_STEP = 8;
/** An unknown that has never passed this many times its `atol` draws a warning at the end. */
const FEWEST_TOLERANCES = 100;
/** One that stays below such a peak for so many steps keeps it as its size, since a later rise may be its error's doing. */
const RESTING_STEPS = 5;

export interface SizeState {
  /** By group, in the units of the sizes. */
  readonly peaks: number[];
  readonly firstValues: number[];
}

/**
 * Follows the largest size of each unknown that has no `scale` or `atol` from the user. A solve is on trial until each has
 * proved to be as large as was assumed; if some stay far smaller, it is to be made again with the `revised` sizes.
 * Sizes only rise during a solve, so its tolerances never ask for more than its earlier steps gave.
 */
export class SizeFinder {
  state: SizeState;
  isOnTrial: boolean;
  revised: number[] | undefined;
  /** The groups that are still far below 1. */
  private followed: number[];
  /** The groups that are to start from a small size, however large they become. */
  private readonly seeds = new Map<number, number>();
  private readonly restingSteps: number[] = [];
  private nextRounding = FIRST_ROUNDING_STEP;

  /** `atol` is that of an unknown of size 1. Trials share their `floors`: the highest that rounding has called for. */
  constructor(
    readonly sizes: Sizes,
    private readonly simulation: Simulation,
    private readonly atol: number,
    private readonly floors: number[] | undefined,
  ) {
    const { factors } = sizes;
    const { instance, point, context } = simulation.bound;
    const peaks = groupsOf(instance.unknowns).map((group, k) =>
      group.run.item.given ? factors[k] * largestIn(group, point.y, context.system.scale, ORDINARY) : 0,
    );
    this.state = { peaks, firstValues: [...peaks] };
    this.followed = [...factors.keys()].filter((k) => sizes.isFree(k) && !this.isSettled(k));
    this.isOnTrial = floors !== undefined && this.hasDoubts();
  }

  get isIdle(): boolean {
    return this.followed.length === 0;
  }

  /** Looks at the values that a step of `h` has reached. */
  look(y: Float64Array, h: number): void {
    const { bound, counts } = this.simulation;
    const { peaks, firstValues } = this.state;
    const { factors } = this.sizes;
    const groups = groupsOf(bound.instance.unknowns);
    let [hasSettled, hasSmall] = [false, false];
    for (const k of this.followed) {
      const size = factors[k] * largestIn(groups[k], y, bound.context.system.scale);
      hasSmall ||= factors[k] < 1 || (this.isOnTrial && size < FEWEST_TOLERANCES * this.atol && size > 0);
      if (!(size > peaks[k])) {
        if (this.isOnTrial && this.isLost(k)) this.rest(k);
        continue;
      }
      peaks[k] = size;
      firstValues[k] ||= size;
      if (size > OUTGROWN * factors[k]) this.raise(k, size);
      hasSettled ||= this.isSettled(k);
    }
    if (hasSmall && counts.steps >= this.nextRounding) this.keepAboveRounding(h);
    if (hasSettled) this.followed = this.followed.filter((k) => !this.isSettled(k));
  }

  /** Takes charge of a group that grows from below its tolerance, if the solve can still be made again for it. */
  takeSeed(group: number): boolean {
    if (this.isOnTrial && this.sizes.isFree(group)) this.seeds.set(group, this.state.firstValues[group]);
    return this.isOnTrial && this.seeds.has(group);
  }

  /** Ends the trial, if all is known or its steps are used up. */
  review(h: number, hasEnded: boolean): void {
    const { bound, counts } = this.simulation;
    const most = Math.min(Math.max(TRIAL.work / bound.instance.size, TRIAL.fewestSteps), TRIAL.mostSteps);
    if (!hasEnded && counts.steps < most && this.hasDoubts()) return;
    this.isOnTrial = false;
    const smaller = this.smallerSizes(h);
    if (smaller.length === 0) return;
    this.revised = [...this.sizes.factors];
    for (const [k, size] of smaller) this.revised[k] = size;
  }

  /** At the end of a solve that stands: warns of what became small too late for the trial. */
  conclude(h: number): void {
    const { instance, warnings, atol } = this.simulation.bound;
    // One that has been sized and is still lost was held above its rounding, and is only noise.
    const isMissed = (k: number): boolean => this.sizes.factors[k] === 1 && this.isLost(k);
    if (!this.followed.some(isMissed)) return;
    for (const [k, size] of this.smallerSizes(h)) {
      const { run, start, end } = groupsOf(instance.unknowns)[k];
      // The far end of a chain stays small, and nobody expects its digits.
      if (!isMissed(k) || end - start < run.length) continue;
      const scale = rounded((size * atol[start]) / this.atol, 1);
      const message = `\`${run.item.name}\` stays so small that its absolute tolerance of ${rounded(atol[start], 2)} leaves it few or no correct digits. Give it \`{ scale = ${scale} }\`.`;
      warnings.add("below-tolerance", run.item.name, run.item, message);
    }
  }

  private isLost(group: number): boolean {
    const peak = this.state.peaks[group];
    return peak > 0 && peak < FEWEST_TOLERANCES * this.atol * this.sizes.factors[group];
  }

  private rest(group: number): void {
    const steps = (this.restingSteps[group] = (this.restingSteps[group] ?? 0) + 1);
    if (steps >= RESTING_STEPS && !this.seeds.has(group)) this.seeds.set(group, this.state.peaks[group]);
  }

  private isSettled(group: number): boolean {
    return this.sizes.factors[group] === 1 && this.state.peaks[group] >= ORDINARY;
  }

  private hasDoubts(): boolean {
    for (const k of this.followed) if (this.state.peaks[k] < ORDINARY * this.sizes.factors[k]) return true;
    return false;
  }

  private smallerSizes(h: number): [group: number, size: number][] {
    const { factors } = this.sizes;
    const lows = this.state.peaks.map((peak, k) => this.seeds.get(k) ?? peak);
    const small = this.sizes.smallAmong(this.simulation.bound.instance, lows);
    const floorOf = small.length !== 0 ? this.roundingFloors(h) : undefined;
    return small
      .map(([k, size]): [number, number] => [k, Math.max(size, floorOf?.(k) ?? this.floors?.[k] ?? 0)])
      .filter(([k, size]) => size * WORTH_REVISING < factors[k]);
  }

  private keepAboveRounding(h: number): void {
    const floorOf = this.roundingFloors(h);
    if (!floorOf) return;
    this.nextRounding = 2 * this.simulation.counts.steps;
    for (const k of this.followed) if (floorOf(k) > this.sizes.factors[k]) this.raise(k, floorOf(k));
  }

  /** For each group, the least size whose tolerance rounding does not exceed. */
  private roundingFloors(h: number): ((group: number) => number) | undefined {
    const { bound } = this.simulation;
    const noise = h > 0 ? roundingInStep(bound, this.simulation.point, h) : undefined;
    if (!noise) return undefined;
    const groups = groupsOf(bound.instance.unknowns);
    const { floors = [] } = this;
    return (k) =>
      (floors[k] = Math.max(
        floors[k] ?? 0,
        ABOVE_ROUNDING * this.sizes.factors[k] * largestIn(groups[k], noise, bound.atol),
      ));
  }

  private raise(group: number, size: number): void {
    const { bound } = this.simulation;
    const { factors } = this.sizes;
    const raised = Math.min(size, 1);
    bound.rescale(groupsOf(bound.instance.unknowns)[group], raised / factors[group]);
    factors[group] = raised;
  }
}
