import type { Schedule } from "./samples.js";

/** Evenly spaced times; one alone is the end. They are rounded where that is safe, so that 0.3 is not 0.30000000000000004. */
export function evenTimes(from: number, to: number, length: number): Schedule {
  return {
    length,
    at(k) {
      if (k >= length - 1) return k === length - 1 ? to : undefined;
      const t = from + ((to - from) * k) / (length - 1);
      return k === 0 || Math.abs(to - from) < 1e-12 * length * Math.abs(t) ? t : Number(t.toPrecision(15));
    },
  };
}
