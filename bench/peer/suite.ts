import { BenchError } from "../errors.js";
import { count, duration, table } from "../format.js";
import { PROBLEMS, type Problem } from "../references.js";
import { geometricMean } from "../statistics.js";
import { buildDriver } from "./build-driver.js";
import { CvodeSide } from "./cvode.js";
import { modelcSide } from "./modelc.js";
import type { Side } from "./side.js";
import { COLD_ROUNDS, coldSeconds, WARM_ROUNDS, warmSeconds, type Entry } from "./timing.js";
import { middleOf, sweep, windowFor } from "./tolerances.js";

const NAMES = ["rober", "hires", "pollu"];
const DIGITS = [4, 7];
const TARGET_RATIO = 2.5;

/** Both solvers on one problem, at the same achieved digits. */
interface Match {
  readonly name: string;
  readonly digits: number;
  readonly ours: Entry;
  readonly theirs: Entry;
}

/** modelc beside SUNDIALS CVODE on small stiff systems. */
export async function peer(scratch: string): Promise<void> {
  const { executable, description } = buildDriver(scratch, process.env.SUNDIALS_PREFIX);
  console.log(description);
  const drivers: CvodeSide[] = [];
  try {
    const matches: Match[] = [];
    for (const problem of NAMES.flatMap((name) => PROBLEMS.filter((problem) => problem.name === name))) {
      const cvode = new CvodeSide(executable, problem);
      drivers.push(cvode);
      const ours = await entriesOf(await modelcSide(scratch, problem), problem);
      const theirs = await entriesOf(cvode, problem);
      matches.push(...DIGITS.map((digits, k) => ({ name: problem.name, digits, ours: ours[k], theirs: theirs[k] })));
    }
    printTolerances(matches);
    await printWarm(matches);
    await printCold(matches);
  } finally {
    for (const driver of drivers) driver.close();
  }
}

/** One for each of DIGITS. */
async function entriesOf(side: Side, problem: Problem): Promise<Entry[]> {
  const runs = await sweep(side, problem);
  return DIGITS.map((digits) => {
    const window = windowFor(runs, digits);
    if (!window) throw new BenchError(`${side.solver} does not reach ${digits} digits on ${problem.name}.`);
    return { side, window };
  });
}

function printTolerances(matches: readonly Match[]): void {
  console.log(`
Digits are the test set's mescd, with its atol rule on both sides. Unlike a plain relative error, it does not judge
species far below atol, which neither solver is asked to control. Each solver gets the loosest decade of rtol from
which on the median run has the digits. Shown are that decade's middle, median digits and mean steps.
`);
  const cells = ({ window }: Entry): string[] => [
    middleOf(window).toExponential(1),
    window.digits.toFixed(2),
    count(window.steps),
  ];
  const rows = matches.map(({ name, digits, ours, theirs }) => [name, `${digits}`, ...cells(ours), ...cells(theirs)]);
  console.log(table(["problem", "digits", "modelc rtol", "mescd", "steps", "CVODE rtol", "mescd", "steps"], rows));
}

async function printWarm(matches: readonly Match[]): Promise<void> {
  console.log(`\nWarm: the mean solve over that decade, as the median of ${WARM_ROUNDS} interleaved batches.\n`);
  const ratio = printTimes(matches, await warmSeconds(entriesIn(matches)));
  console.log(`\nGeometric mean of CVODE / modelc, warm: ${ratio.toFixed(2)} (target ${TARGET_RATIO})`);
}

async function printCold(matches: readonly Match[]): Promise<void> {
  console.log(
    `\nCold: the first solve, without start-up and imports, as the median of ${COLD_ROUNDS} fresh processes.\n`,
  );
  printTimes(matches, await coldSeconds(entriesIn(matches)));
}

function entriesIn(matches: readonly Match[]): Entry[] {
  return matches.flatMap(({ ours, theirs }) => [ours, theirs]);
}

/** Returns the geometric mean of the ratios. */
function printTimes(matches: readonly Match[], secondsOf: (entry: Entry) => number): number {
  const ratios = matches.map(({ ours, theirs }) => secondsOf(theirs) / secondsOf(ours));
  const rows = matches.map(({ name, digits, ours, theirs }, k) => [
    name,
    `${digits}`,
    duration(secondsOf(ours)),
    duration(secondsOf(theirs)),
    ratios[k].toPrecision(3),
  ]);
  console.log(table(["problem", "digits", "modelc", "CVODE", "CVODE / modelc"], rows));
  return geometricMean(ratios);
}
