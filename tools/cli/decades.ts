import { rounded } from "../../common/words.js";

/** Advice is given if half of the steps end within this fraction of the time to the first sample. */
const EARLY = 1e-4;
/** Fewer steps than this are no evidence of an early transient. */
const FEWEST_STEPS = 20;
/** The advice lists at most this many times, so that it fits on a line. */
const MOST_TIMES = 10;

/** Counts steps by the decade of elapsed time, to tell when evenly spaced samples miss an early transient. */
export class Decades {
  private readonly steps = new Map<number, number>();
  private total = 0;

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  count(t: number): void {
    if (t === this.from) return;
    const decade = Math.ceil(Math.log10(Math.abs(t - this.from)));
    this.steps.set(decade, (this.steps.get(decade) ?? 0) + 1);
    this.total++;
  }

  /** Times for `--at` that would show more than samples this far apart, if there are such. */
  betterTimes(spacing: number): string[] | undefined {
    if (this.total < FEWEST_STEPS || 10 ** this.decadeReaching(0.5) > EARLY * spacing) return undefined;
    const { from, to } = this;
    const [first, last] = [this.decadeReaching(0.02), Math.ceil(Math.log10(Math.abs(to - from))) - 1];
    const stride = Math.ceil((last - first + 1) / MOST_TIMES);
    const times: string[] = [];
    for (let decade = first; decade <= last; decade += stride)
      times.push(rounded(from + Math.sign(to - from) * 10 ** decade, 15));
    return [...new Set([...times, rounded(to, 17)])].map((text) => text.replace("e+", "e"));
  }

  private decadeReaching(share: number): number {
    let sum = 0;
    for (const [decade, steps] of this.steps) if ((sum += steps) >= share * this.total) return decade;
    return Infinity;
  }
}
