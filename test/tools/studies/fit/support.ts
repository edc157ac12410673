import { fit, type FitData, type FitOptions } from "../../../../tools/library/index.js";

/** Normal deviates: Box and Muller's transform of Park and Miller's generator. */
export function noise(seed: number) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  for (let k = 0; k < 5; k++) uniform();
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

export const evenly = (count: number, last: number) =>
  Array.from({ length: count }, (_, k) => ((k + 1) * last) / count);

export const fitted = (source: string, data: FitData, options: FitOptions) =>
  fit("model.mol", data, { source, ...options });

export const DECAY = "param a = 1, k = 1\nvar y = a\ny' = -k * y\ntime 0 .. 4";
export const LINE = "param a = 0, b = 0\nvar y = a\ny' = b\ntime 0 .. 1";
