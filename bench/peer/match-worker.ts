// Sets modelc beside SUNDIALS on one problem, and prints a Match.
// Its arguments are a scratch folder and the problem's name.
import type { ModuleCode } from "../../compiler/codegen/module.js";
import { solve } from "../../runtime/index.js";
import { build, link } from "../../tools/library/build.js";
import { BenchError } from "../errors.js";
import { modelPath } from "../product.js";
import { atolFor, PROBLEMS, type Problem } from "../references.js";
import { Sundials } from "./build-driver.js";
import { modelcSide } from "./modelc.js";
import { problemInC } from "./problem-in-c.js";
import { quickestChoice } from "./sundials.js";
import { coldSeconds, warmSeconds, type Entry } from "./timing.js";
import { windowsFor, type Window } from "./tolerances.js";

/** The correct digits at which the two sides are compared: a loose and a tight solve. */
const DIGITS = [4, 7];
/** A reference must have this many digits more than the solves that it judges. */
const SPARE_DIGITS = 0.9;

export interface Match {
  readonly sundials: string;
  /** The driver's arguments; absent if no choice solves the problem. */
  readonly choice?: string;
  /** For each number of digits, ours and theirs. One that does not reach them is null. */
  readonly results: readonly { readonly digits: number; readonly sides: readonly (Timed | null)[] }[];
  /** The first solve on each side, for the fewest digits. */
  readonly cold: readonly number[];
}

export interface Timed extends Window {
  readonly seconds: number;
}

function compiled(name: string): { modules: readonly ModuleCode[]; problem: Problem } {
  const known = PROBLEMS.find((problem) => problem.name === name);
  const { modules } = build(modelPath(known ? "testset" : "papers", name), { set: [], print: known?.columns ?? [] });
  if (!modules) throw new BenchError(`${name} does not compile.`);
  if (known) return { modules, problem: known };
  // A model of the papers is judged against a tight solve on the same mesh.
  const { final, t } = solve(link(modules), { method: "radau", rtol: 1e-12, atol: 1e-12 });
  const reference = Object.values(final).flat() as number[];
  const rest = { columns: [], sweep: { loosest: 1, tightest: 1 }, published: [] };
  return {
    modules,
    problem: { name, endTime: t[t.length - 1], reference, referenceDigits: 10, atol: { factor: 1 }, ...rest },
  };
}

async function match(scratch: string, name: string): Promise<Match> {
  const { modules, problem } = compiled(name);
  const sundials = new Sundials();
  const inC = problemInC(modules, atolFor(problem, 1e-10));
  const executable = sundials.build(scratch, name, inC.text);
  const theirs = await quickestChoice(executable, problem, inC, sundials.hasKlu);
  const about = { sundials: sundials.describe(executable), choice: theirs?.choice };
  if (!theirs) return { ...about, results: [], cold: [] };
  const sides = [modelcSide(scratch, modules, problem), theirs.side];
  const targets = DIGITS.filter((digits) => digits + SPARE_DIGITS <= problem.referenceDigits);
  const seconds = await theirs.side.time([1e-6], 1);
  const entries: (Entry | undefined)[][] = [];
  for (const side of sides)
    entries.push((await windowsFor(side, problem, targets, seconds)).map((window) => window && { side, window }));
  const reached = entries.flat().filter((entry) => entry !== undefined);
  const times = await warmSeconds(reached);
  const timed = (entry?: Entry): Timed | null =>
    entry ? { ...entry.window, seconds: times[reached.indexOf(entry)] } : null;
  const loosest = entries.flatMap(([entry]) => entry ?? []);
  const cold = loosest.length === 2 ? await coldSeconds(loosest) : [];
  for (const side of sides) side.close();
  return {
    ...about,
    results: targets.map((digits, k) => ({ digits, sides: entries.map((own) => timed(own[k])) })),
    cold,
  };
}

try {
  console.log(JSON.stringify(await match(process.argv[2], process.argv[3])));
} catch (error) {
  if (!(error instanceof BenchError)) throw error;
  console.error(error.message);
  process.exit(1);
}
