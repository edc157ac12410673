import { mescd, type Problem } from "../references.js";
import { Side } from "./side.js";
import type { ProblemInC } from "./problem-in-c.js";

/** The tolerances at which the choices are tried, until one succeeds. */
const TRIALS = [1e-6, 1e-4, 1e-8, 1e-2];
/** With at most this many unknowns, a dense matrix is worth a try. */
const DENSE = 200;
/** A solve is given up after `seconds`, or sooner, at a multiple of the time of the quickest trial so far. */
const TIME_LIMIT = { seconds: 30, ofRival: 3, ofTrial: 100, least: 0.05 };

/** The quickest of SUNDIALS' choices for a problem; undefined if none solves it. */
export async function quickestChoice(
  executable: string,
  problem: Problem,
  inC: ProblemInC,
  hasKlu: boolean,
): Promise<{ choice: string; side: Side } | undefined> {
  const matrices = [hasKlu && "klu", inC.isBanded && "band", inC.instance.size <= DENSE && "dense"].filter(Boolean);
  const methods = [
    ...matrices.map((matrix) => `${inC.isOde ? "cvode" : "ida"} ${matrix}`),
    ...(inC.isOde ? ["adams none"] : []),
  ];
  const choices = methods.flatMap((method) => [
    `${method} through`,
    ...(inC.hasBreakpoints ? [`${method} restart`] : []),
  ]);
  for (const rtol of TRIALS) {
    let best: { choice: string; cost: number; seconds: number } | undefined;
    const timeLimit = (factor: number): number =>
      Math.min(TIME_LIMIT.seconds, TIME_LIMIT.least + factor * (best?.seconds ?? Infinity));
    for (const choice of choices) {
      const side = sundialsSide(executable, choice, problem, inC, timeLimit(TIME_LIMIT.ofRival));
      const result = await side.solve(rtol);
      const digits = result ? mescd(problem, rtol, result.values) : 0;
      let seconds = result?.seconds ?? Infinity;
      for (let round = 0; round < 5 && seconds < 0.05; round++) seconds = Math.min(seconds, await side.time([rtol], 1));
      side.close();
      // At order 5, a digit costs about this much more time.
      const cost = seconds / 1.5 ** digits;
      if (digits > 1 && cost < (best?.cost ?? Infinity)) best = { choice, cost, seconds };
    }
    if (best)
      return {
        choice: best.choice,
        side: sundialsSide(executable, best.choice, problem, inC, timeLimit(TIME_LIMIT.ofTrial)),
      };
  }
  return undefined;
}

function sundialsSide(executable: string, choice: string, problem: Problem, inC: ProblemInC, timeLimit: number): Side {
  const { model, size, data, endTime } = inC.instance;
  const results = (state: number[]): number[] => {
    const values = new Float64Array(inC.instance.results.end);
    const inside = endTime * (1 - 1e-15);
    model.report(inside, Float64Array.from(state.slice(0, size)), Float64Array.from(state.slice(size)), data, values);
    return Array.from(values);
  };
  return new Side({ command: [executable, ...choice.split(" ")], timeLimit, results }, problem);
}
