import { expect, test } from "vitest";
import { LINEAR_SOLVERS, METHODS } from "../../common/choices.js";
import { OptionError, solve, type Model, type SolveOptions } from "../../runtime/index.js";
import { compiled } from "../support.js";
import { END, randomNetwork } from "./networks.js";
import { worded, type Change } from "./wording.js";

/** MODELC_SEEDS=100-999 searches further. */
const [FIRST, LAST] = (process.env.MODELC_SEEDS ?? "29-34").split("-").map(Number);
const SEEDS = Array.from({ length: LAST - FIRST + 1 }, (_, k) => FIRST + k);
const TIMES = [0, 0.31415, 0.61803, 0.98765].map((share) => share * END);

function answerOf(model: Model, second: number, options: SolveOptions<never>) {
  const solution = solve(model, { ...options, times: TIMES.map((t) => t * second) });
  return solution.t.flatMap((t) => Object.values(solution.at(t)) as number[]);
}

function expectAlike(actual: number[], expected: number[], within: number, label: string) {
  expect(actual).toHaveLength(expected.length);
  const errors = actual.map((value, k) => Math.abs(value - expected[k]) / (1 + Math.abs(expected[k])));
  expect.soft(Math.max(...errors), label).toBeLessThan(within);
}

test.each(SEEDS)("random model %i has one answer, however it is written and solved", (seed) => {
  const network = randomNetwork(seed);
  const isImplicit = seed % 2 === 0;
  const plain = worded(network);
  const model = compiled(plain.text, plain.print);
  const truth = answerOf(model, 1, { method: "radau", rtol: 1e-10, atol: 1e-10 });
  const attempt = (label: string, within: number, answer: () => number[], mayRefuse = false) => {
    try {
      const values = answer();
      expectAlike(values, truth, within, label);
    } catch (error) {
      if (mayRefuse && error instanceof OptionError) return;
      expect.soft(String(error), label).toBe("");
    }
  };

  const changes: Change[][] = [["order", "names"], ["units"]];
  for (const change of changes) {
    const { text, print, second } = worded(network, change, seed);
    attempt(`${change}\n${text}\n`, 1e-5, () => answerOf(compiled(text, print), second, { rtol: 1e-7, atol: 1e-7 }));
  }

  for (const method of METHODS) {
    // A method of low order meets its tolerance in each step, but takes many.
    const [tolerance, within] = /theta|rkc/.test(method) ? [1e-5, 1e-2] : [1e-7, 1e-4];
    const mayRefuse = isImplicit && ["rosenbrock", "dopri5", "adams", "rkc"].includes(method);
    attempt(method, within, () => answerOf(model, 1, { method, rtol: tolerance, atol: tolerance }), mayRefuse);
  }

  const { text, print, second } = worded(network, ["order", "units"], seed + 1);
  const rescaled = compiled(text, print);
  for (const linear of LINEAR_SOLVERS)
    for (const method of ["radau", "bdf"] as const)
      attempt(
        `${method} ${linear}\n${text}\n`,
        1e-4,
        () => answerOf(rescaled, second, { method, linear, rtol: 1e-7, atol: 1e-7 }),
        linear === "gmres-matrix-free" && isImplicit,
      );
});
