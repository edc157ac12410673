import { envelope, picked } from "../thinning.js";

/** A curve is thinned once it has this many points, so memory does not grow with the steps. */
const FULL = 20_000;
const BUCKETS = 2000;
/** A decade of the time gone by gets this share of the buckets, for the sake of a log axis. */
const PER_DECADE = 1 / 30;
const DECADES = 20;

/** One scalar over time. */
export class Curve {
  t: number[] = [];
  y: number[] = [];

  add(t: number, y: number): void {
    this.t.push(t);
    this.y.push(y);
    if (this.t.length >= FULL) this.thin(BUCKETS);
  }

  /** Keeps the highest and lowest point in each of so many even spans of time, and in shorter ones near the start. */
  thin(buckets: number): void {
    const { t, y } = this;
    if (t.length <= 2 * buckets) return;
    const duration = t[t.length - 1] - t[0];
    const places = envelope(y, (k) => {
      const share = (t[k] - t[0]) / duration;
      return Math.floor(buckets * (share + PER_DECADE * Math.max(Math.log10(share), -DECADES)));
    });
    [this.t, this.y] = [Array.from(picked(t, places)), Array.from(picked(y, places))];
  }
}
