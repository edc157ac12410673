import type { Simulation } from "../../driver/simulation.js";
import type { Settings } from "../options.js";
import { Cancellation } from "./cancellation.js";
import { Dips, type DipState } from "./dips.js";
import { SizeFinder, type SizeState } from "./size-finder.js";

/** Dips are looked for at every so many steps, and after each step that takes this share of the interval. */
const LOOK = { steps: 4, share: 1 / 32 };

export interface SmallValuesState {
  readonly dips: DipState;
  readonly factors?: readonly number[];
  readonly sizes?: SizeState;
}

/** Watches a solve, between its steps, for values that are too small for their absolute tolerance, or for the rounding in its sums. */
export class SmallValues {
  readonly finder: SizeFinder | undefined;
  private readonly dips: Dips;
  private readonly cancellation: Cancellation | undefined;
  private t = NaN;
  /** The last step, with its sign. */
  private h = 0;

  /** Only a trial has `floors`; see `SizeFinder`. */
  constructor(
    private readonly simulation: Simulation,
    { sizes, atol, until }: Settings,
    floors: number[] | undefined,
    saved?: SmallValuesState,
  ) {
    const { bound } = simulation;
    const finder = (this.finder = sizes && new SizeFinder(sizes, simulation, atol, floors));
    const direction = until < bound.instance.startTime ? -1 : 1;
    this.dips = new Dips(bound, sizes !== undefined, direction, (group) => finder?.takeSeed(group) ?? false);
    const { compensation } = bound.instance.model;
    if (compensation !== undefined) this.cancellation = new Cancellation(simulation, compensation);
    if (saved) this.dips.state = saved.dips;
    if (finder && saved?.sizes) finder.state = saved.sizes;
  }

  get state(): SmallValuesState {
    return { dips: this.dips.state, factors: this.finder?.sizes.factors, sizes: this.finder?.state };
  }

  /** To be called after the start and after each step. */
  look(): void {
    const { finder, cancellation, simulation } = this;
    const { driver, bound, counts } = simulation;
    const { reached: t, isFinished } = driver;
    const h = (this.h = t - this.t || this.h);
    this.t = t;
    if (cancellation && counts.steps >= cancellation.due) cancellation.check(Math.abs(h));
    if (finder && !finder.isIdle) finder.look(driver.values, h);
    if (counts.steps % LOOK.steps === 0 || Math.abs(h) > LOOK.share * bound.duration || isFinished || finder?.isOnTrial)
      this.dips.look(bound, t, driver.values, Math.abs(h));
    if (finder?.isOnTrial) finder.review(h, isFinished);
    if (isFinished && !finder?.revised) finder?.conclude(h);
  }

  /** A failure may come from tolerances that were too loose. */
  afterFailure(): void {
    if (this.finder?.isOnTrial) this.finder.review(0, true);
  }
}
