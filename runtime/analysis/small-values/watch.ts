import type { Simulation } from "../../driver/simulation.js";
import type { Settings } from "../options.js";
import { Dips, type DipState } from "./dips.js";
import { SizeFinder, type SizeState } from "./size-finder.js";

/** Dips are looked for at every so many steps, and after each step that takes this share of the interval. */
const LOOK = { steps: 4, share: 1 / 32 };

export interface SmallValuesState {
  readonly dips: DipState;
  readonly factors?: readonly number[];
  readonly sizes?: SizeState;
}

/** Watches a solve, between its steps, for values that are too small for their absolute tolerance. */
export class SmallValues {
  readonly finder: SizeFinder | undefined;
  private readonly dips: Dips;
  private t = NaN;
  /** The last step, with its sign. */
  private h = 0;

  constructor(
    private readonly simulation: Simulation,
    { sizes, atol, until }: Settings,
    isTrial: boolean,
    saved?: SmallValuesState,
  ) {
    const { bound } = simulation;
    const finder = (this.finder = sizes && new SizeFinder(sizes, simulation, atol, isTrial));
    const direction = until < bound.instance.startTime ? -1 : 1;
    this.dips = new Dips(bound, sizes !== undefined, direction, (group) => finder?.takeSeed(group) ?? false);
    if (saved) this.dips.state = saved.dips;
    if (finder && saved?.sizes) finder.state = saved.sizes;
  }

  get state(): SmallValuesState {
    return { dips: this.dips.state, factors: this.finder?.sizes.factors, sizes: this.finder?.state };
  }

  /** To be called after the start and after each step. */
  look(): void {
    const { finder, simulation } = this;
    const { driver, bound, counts } = simulation;
    const { reached: t, isFinished } = driver;
    const h = (this.h = t - this.t || this.h);
    this.t = t;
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
