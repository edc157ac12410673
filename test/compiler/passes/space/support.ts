import { expect } from "vitest";
import { solve } from "../../../../runtime/index.js";
import { compiled, expectNear, solved } from "../../../support.js";

/** Smooth, and symmetric about no point, so that no error cancels by luck. */
const STRETCH = "fn stretch(s) = s + 0.08 * sin(2 * pi * s) + 0.03 * (1 - cos(2 * pi * s))";

/** A model with `@` for the options of its domains, and expressions that are zero on its exact solution. */
export interface Problem {
  name: string;
  errors: string[];
  text: string;
  /** On a grid: the coarser mesh of the two, where the usual one is too coarse. */
  points?: number;
  rtol?: number;
}

function completed(text: string) {
  return `${text}\n${STRETCH}\n${/^\s*time /m.test(text) ? "" : "time 0 .. 0.5"}`;
}

/** For each number of points, the largest size of each error. */
export function errorsOf({ text, errors, rtol = 1e-8 }: Omit<Problem, "name">, options: string, ...counts: number[]) {
  const outputs = errors.map((error, k) => `output error${k} = ${error}`);
  const model = compiled([completed(text.replaceAll("@", options)), ...outputs].join("\n"));
  return counts.map((count) => {
    const points = Object.fromEntries(model.domains.map(({ name }) => [name, count]));
    const { final } = solve(model, { rtol, atol: rtol / 10, times: [], points });
    return errors.map((_, k) => Math.max(...([final[`error${k}`]].flat(9) as number[]).map(Math.abs)));
  });
}

/** Expects each error to fall by 2^order, for an order in the range, when the spacing is halved. */
export function expectOrder(
  problem: Omit<Problem, "name">,
  options: string,
  points: number,
  low: number,
  high: number,
) {
  const [coarse, fine] = errorsOf(problem, options, points, 2 * points - 1);
  for (const [k, error] of problem.errors.entries()) {
    const order = Math.log2(coarse[k] / fine[k]);
    expect(order, `order of ${error}`).toBeGreaterThan(low);
    expect(order, `order of ${error}`).toBeLessThan(high);
  }
}

/** Expects the final values of expressions. */
export function expectValues(text: string, values: Record<string, number>, within: number, options = {}) {
  const { final, warnings } = solved(completed(text), { times: [], ...options, print: Object.keys(values) });
  expect(warnings).toEqual([]);
  for (const [expression, value] of Object.entries(values)) expectNear(final[expression], value, within);
}
