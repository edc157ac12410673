import type { Stats } from "../runtime/index.js";
import { runNode } from "./child.js";
import { BenchError } from "./errors.js";
import { count, duration, table } from "./format.js";
import { solveFresh, writeModule } from "./fresh.js";
import { CLI, modelPath } from "./product.js";
import { atolFor, mescd, PROBLEMS, trustedDigits, type Problem } from "./references.js";
import { median } from "./statistics.js";

/** The tolerance that the report tabulates for most problems. */
const RTOL = 1e-7;
const REPEAT_SECONDS = 1;

/** What is needed of `modelc run --format json`. */
interface Output {
  readonly values: Readonly<Record<string, readonly (number | null)[]>>;
  readonly stats: Stats;
}

/** Accuracy and cost on every problem of the test set, beside the solvers in its report. */
export async function testset(scratch: string): Promise<void> {
  const rows: string[][] = [];
  for (const problem of PROBLEMS) {
    const { rtol, medianMescd } = nearestPublished(problem);
    const known = [problem.name, rtol.toExponential(), trustedDigits(problem, rtol).toFixed(1), medianMescd.toFixed(2)];
    try {
      const { digits, steps } = accuracy(problem, rtol);
      rows.push([...known, digits.toFixed(2), count(steps), duration(await warmSeconds(scratch, problem, rtol))]);
    } catch (error) {
      if (!(error instanceof BenchError)) throw error;
      console.error(`${problem.name}: ${error.message.split("\n")[0]}`);
      rows.push([...known, "failed"]);
      process.exitCode = 1;
    }
  }
  console.log(`\n${table(["problem", "rtol", "reference digits", "report's median", "mescd", "steps", "time"], rows)}`);
  console.log(`
rtol is the report's nearest to ${RTOL}, and its median is the mescd of its solvers there.
An mescd above the reference's own digits says only that the two agree.
Time is the median of the solves begun within ${REPEAT_SECONDS} s after a first, cold one.`);
}

/** Of two that are equally near, the tighter. */
function nearestPublished({ published }: Problem): Problem["published"][number] {
  const decadesAway = (rtol: number): number => Math.round(Math.abs(Math.log10(rtol / RTOL)));
  return published.toSorted((a, b) => decadesAway(a.rtol) - decadesAway(b.rtol) || a.rtol - b.rtol)[0];
}

/** A column may be any expression of the model, and only the command line can report those. */
function accuracy(problem: Problem, rtol: number): { digits: number; steps: number } {
  const { name, endTime, columns } = problem;
  const { values, stats } = runNode<Output>([
    CLI,
    "run",
    modelPath("testset", name),
    "--format=json",
    `--at=${endTime}`,
    `--rtol=${rtol}`,
    `--atol=${atolFor(problem, rtol)}`,
    ...columns.map((column) => `--print=${column}`),
  ]);
  const final = columns.map((column) => values[column][0] ?? NaN);
  return { digits: mescd(problem, rtol, final), steps: stats.steps };
}

async function warmSeconds(scratch: string, problem: Problem, rtol: number): Promise<number> {
  const { seconds } = solveFresh({
    module: await writeModule(scratch, modelPath("testset", problem.name)),
    options: { rtol, atol: atolFor(problem, rtol), times: [problem.endTime] },
    repeatSeconds: REPEAT_SECONDS,
  });
  return median(seconds.slice(1));
}
