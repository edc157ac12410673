import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { createInterface } from "node:readline";
import { BenchError } from "../errors.js";
import { atolFor, mescd, type Problem } from "../references.js";
import type { ProblemInC } from "./problem-in-c.js";
import type { Result, Side } from "./side.js";

/** The tolerances at which the choices are tried, until one succeeds. */
const TRIALS = [1e-6, 1e-4, 1e-8, 1e-2];
/** With at most this many unknowns, a dense matrix is worth a try. */
const DENSE = 200;
/** A solve is given up after these seconds, or sooner at so many times those of the quickest trial. */
const PATIENCE = { seconds: 30, ofRival: 3, ofTrial: 100, least: 0.05 };

interface Answer extends Result {
  readonly failures: number;
}

/** The quickest of SUNDIALS' choices for a problem; undefined if none solves it. */
export async function quickestChoice(
  executable: string,
  problem: Problem,
  inC: ProblemInC,
  hasKlu: boolean,
): Promise<SundialsSide | undefined> {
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
    const patience = (factor: number): number =>
      Math.min(PATIENCE.seconds, PATIENCE.least + factor * (best?.seconds ?? Infinity));
    for (const choice of choices) {
      const side = new SundialsSide(executable, choice, problem, inC, patience(PATIENCE.ofRival));
      const result = await side.solve(rtol);
      const digits = result ? mescd(problem, rtol, result.values) : 0;
      let seconds = result?.seconds ?? Infinity;
      for (let round = 0; round < 5 && seconds < 0.05; round++) seconds = Math.min(seconds, await side.time([rtol], 1));
      side.close();
      // At order 5, a digit costs about this much more time.
      const cost = seconds / 1.5 ** digits;
      if (digits > 1 && cost < (best?.cost ?? Infinity)) best = { choice, cost, seconds };
    }
    if (best) return new SundialsSide(executable, best.choice, problem, inC, patience(PATIENCE.ofTrial));
  }
  return undefined;
}

/** A running c/driver.c. It keeps its own clock, so the pipe is not timed. */
class SundialsSide implements Side {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  private lastComplaint = "";

  constructor(
    private readonly executable: string,
    /** The driver's arguments. */
    readonly choice: string,
    private readonly problem: Problem,
    private readonly inC: ProblemInC,
    private readonly patience: number,
  ) {
    this.child = spawn(executable, choice.split(" "));
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
    this.child.stderr.on("data", (text) => (this.lastComplaint = String(text).trim()));
    this.child.stdin.on("error", () => this.child.kill());
  }

  async solve(rtol: number): Promise<Result | undefined> {
    const answer = await this.batch([rtol], 1);
    return answer.failures === 0 ? answer : undefined;
  }

  async time(rtols: readonly number[], passes: number): Promise<number> {
    return (await this.batch(rtols, passes)).seconds;
  }

  async timeCold(rtol: number): Promise<number> {
    const fresh = new SundialsSide(this.executable, this.choice, this.problem, this.inC, this.patience);
    return fresh.time([rtol], 1).finally(() => fresh.close());
  }

  close(): void {
    this.child.stdin.end();
  }

  private async batch(rtols: readonly number[], passes: number): Promise<Answer> {
    const { model, size, data, endTime, results } = this.inC.instance;
    const tolerances = rtols.flatMap((rtol) => [rtol, atolFor(this.problem, rtol)]);
    this.child.stdin.write(`${this.patience} ${passes} ${rtols.length} ${tolerances.join(" ")}\n`);
    const line = await this.lines.next();
    if (line.done) throw new BenchError(`The driver stopped on ${this.problem.name}. ${this.lastComplaint}`);
    const [seconds, failures, steps, ...state] = line.value.split(" ").map(Number);
    const values = new Float64Array(results.end);
    const inside = endTime * (1 - 1e-15);
    model.report(inside, Float64Array.from(state.slice(0, size)), Float64Array.from(state.slice(size)), data, values);
    return { seconds, failures, steps, values: Array.from(values) };
  }
}
