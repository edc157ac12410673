import { counted, listed, rounded } from "../../common/words.js";
import type { Grounds } from "../../runtime/driver/auto/preference.js";
import { Simulation } from "../../runtime/driver/simulation.js";
import type { BoundModel } from "../../runtime/system/bound-model.js";
import { OptionError } from "../../runtime/core/errors.js";
import { Failure } from "../../runtime/core/failure.js";
import { methodsFor } from "../../runtime/integrators/methods.js";
import type { Instance } from "../../runtime/system/instance.js";
import type { Settings, SolveOptions } from "../../runtime/analysis/options.js";
import { Samples } from "../../runtime/driver/output/samples.js";
import { checkMemory } from "../results/memory.js";
import { prose, type Block } from "./report.js";

/** The most unknowns for which the start, and the linear solver, are worked out. More would keep the reader waiting. */
const QUICK = { start: 2000, linear: 100_000 };
const EXPLICIT = ["dopri5", "adams", "rkc"];

const LINEAR: Readonly<Record<string, string>> = {
  dense: "dense LU, since the matrix is small or well filled",
  band: "band LU, since the entries can be ordered near the diagonal",
  sparse: "sparse LU",
  gmres: "GMRES, since factors of this matrix would be expensive. Sparse LU takes over if that proves the cheaper",
};

interface Opening {
  readonly blocks: readonly Block[];
  /** How many constraints only the start values show; 0 if those were not looked for. */
  readonly hidden: number;
}

/** How a solve would begin. It sets up a real one and asks it, so the two cannot disagree. */
export function opening(instance: Instance, settings: Settings, options: SolveOptions): Opening {
  try {
    checkMemory(instance, settings, { rows: 0 });
  } catch (error) {
    if (error instanceof OptionError) return { blocks: [prose(error.message)], hidden: 0 };
    throw error;
  }
  const { bound, driver, chooser } = new Simulation(instance, settings, new Samples(instance, [], 1));
  const [name, { grounds }] = [chooser.mostUsed(), chooser];
  const { model, startTime } = instance;
  const asker = (option: "method" | "linear"): string =>
    options[option] ? `\`--${option}\`` : "the model's `solver` block";
  const failure = instance.size <= QUICK.start ? failureOf(() => driver.initializer.start()) : undefined;
  const others =
    instance.size <= QUICK.linear ? methodsFor(bound.context.system).filter((other) => other !== name) : [];
  const [switches, events] = [instance.switches.end, model.events?.list.length ?? 0];
  const blocks = [
    prose(
      `From t = ${rounded(startTime)} to ${rounded(settings.until)}, with rtol ${rounded(settings.rtol)} and atol ${rounded(settings.atol)},`,
      !grounds
        ? `the method is \`${name}\`, as ${asker("method")} asks.`
        : `the solve begins with \`${name}\`. ${inWords(grounds, Math.abs(settings.until - startTime))} The solve changes method if the steps show another to be better.`,
      others.length > 0 && `The model can also be solved by ${listed(others, "or", 20)}.`,
    ),
    prose(
      EXPLICIT.includes(name)
        ? "This method needs no linear solver."
        : settings.linear === "auto"
          ? `The linear solver is ${linearSolver(bound)}.`
          : `The linear solver is \`${settings.linear}\`, as ${asker("linear")} asks.`,
      bound.context.system.gridKernel && "The right-hand sides run in WebAssembly.",
      switches > 0 &&
        `The solver watches ${counted(switches, "condition")} for jumps and kinks${events > 0 ? `, and for ${counted(events, "event")}` : ""}.`,
    ),
    ...(failure ? [prose(`The solve would fail at the start, with \`${failure.reason}\`. ${failure.message}`)] : []),
  ];
  return { blocks, hidden: driver.initializer.hiddenConstraints };
}

function inWords({ reach, reasons }: Grounds, duration: number): string {
  if (reach === undefined) return reasons.join(" ");
  const finding = !Number.isFinite(reach)
    ? "the Jacobian is not finite"
    : reach === 0
      ? "no unknown decays by itself"
      : `the fastest unknown decays in a time of ${rounded(duration / reach, 2)}, and the interval is ${reach < 1e7 ? reach.toLocaleString("en-US", { maximumSignificantDigits: 2 }) : rounded(reach, 2)} times that`;
  return [`At the start ${finding}.`, ...reasons].join(" ");
}

function linearSolver({ instance, context: { matrix }, point }: BoundModel): string {
  if (matrix.hasStaticPivots()) return "sparse LU, on pivots that are fixed in advance for this pattern";
  if (!matrix.solver && instance.size > QUICK.linear) return "chosen from the pattern when the solve begins";
  // Between GMRES and sparse LU, the choice is made at the first factorisation.
  if (matrix.analyse().name === "gmres" && instance.size <= QUICK.linear) {
    matrix.evaluate(point.t, point.y, point.yp);
    failureOf(() => matrix.factor(1));
  }
  return LINEAR[matrix.analyse().name];
}

function failureOf(work: () => unknown): Failure | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  }
}
