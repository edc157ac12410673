import type { Schedule } from "./samples.js";

/** Rounding to these digits is safe if the spacing is above the given share of the time. */
const ROUNDING = { digits: 15, leastSpacing: 1e-12 };

/** Evenly spaced times; one alone is the end. They are rounded, so that 0.3 is not 0.30000000000000004. */
export function evenTimes(from: number, to: number, length: number): Schedule {
  return {
    length,
    at(k) {
      if (k >= length - 1) return k === length - 1 ? to : undefined;
      const t = from + ((to - from) * k) / (length - 1);
      const isTooFine = Math.abs(to - from) < ROUNDING.leastSpacing * length * Math.abs(t);
      return k === 0 || isTooFine ? t : Number(t.toPrecision(ROUNDING.digits));
    },
  };
}
