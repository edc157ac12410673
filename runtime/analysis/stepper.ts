import { Integration, prepare } from "./integration.js";
import type { SolveOptions } from "./options.js";
import type { Model } from "../core/contract.js";
import { solutionOf, type Solution } from "./solution.js";
import { concluded } from "./solve.js";
import type { Step } from "./monitor.js";
import { StepView } from "./stepping.js";

/** A solve that the caller drives. Where it fails, a method throws a `SolveError`. */
export interface Stepper<State> extends Step<State> {
  /** Makes one step. Returns false, and does nothing, once the solve has ended. */
  step(): boolean;
  /** Goes on from `y` as the caller has changed it, with the algebraic unknowns solved for again. */
  restart(): void;
  /** Ends the solve where it stands, and returns what it has reached. */
  finish(): Solution<State>;
}

/** Finds a model's start values, and leaves the steps to the caller. */
export function begin<Params, State>(
  model: Model<Params, State>,
  options: SolveOptions<NoInfer<Params>, NoInfer<State>> = {},
): Stepper<State> {
  const { instance, settings } = prepare(model, options);
  const stepper = new Stepping<State>(new Integration(instance, settings));
  stepper.act((integration) => integration.start());
  return stepper;
}

class Stepping<State> extends StepView<State> implements Stepper<State> {
  constructor(private readonly integration: Integration) {
    super(integration);
    integration.expose();
  }

  step(): boolean {
    return this.act((integration) => integration.step());
  }

  restart(): void {
    this.act((integration) => integration.restart());
  }

  finish(): Solution<State> {
    this.act((integration) => integration.stop());
    return solutionOf(this.integration.outcome());
  }

  act(action: (integration: Integration) => void): boolean {
    const { integration } = this;
    if (integration.hasEnded) return false;
    if (integration.guarded(() => action(integration))) return true;
    const outcome = integration.outcome();
    concluded(outcome, solutionOf(outcome));
    return false;
  }
}
