import { canonicalName, suggestion } from "../../common/words.js";
import { OptionError } from "../core/errors.js";
import type { Integration } from "./integration.js";
import { reportRow } from "../driver/output/rows.js";
import { stateOf } from "./solution.js";

/** A solve as it stands after a step. */
export interface Step<State> {
  readonly t: number;
  /** The unknowns, as the solver lays them out, and their derivatives. A change to `y` counts only with a restart. */
  readonly y: Float64Array;
  readonly yp: Float64Array;
  /** The results at `t`. */
  readonly state: State;
  /** Where in `y` an unknown such as `"v"` or `"c[2,1]"` is. */
  indexOf(name: string): number;
}

/** Called at the start and after each step. Returning "stop" ends the solve, and "restart" goes on from a changed `y`. */
export type Monitor<State> = (step: Step<State>) => unknown;

export class StepView<State> implements Step<State> {
  constructor(protected readonly integration: Integration) {
    integration.expose();
  }

  get t(): number {
    return this.integration.point.t;
  }

  get y(): Float64Array {
    return this.integration.point.y;
  }

  get yp(): Float64Array {
    return this.integration.point.yp;
  }

  get state(): State {
    const { instance, point } = this.integration;
    return stateOf(reportRow(instance, instance.data, point.t, point.y, point.yp)) as State;
  }

  readonly indexOf = (name: string): number => {
    const { instance } = this.integration;
    const wanted = canonicalName(name.replace(/\s/g, ""));
    const stem = (text: string): string => text.replace(/[[(].*[\])]/, "");
    for (const run of instance.unknowns.runs.filter(({ item }) => stem(item.name) === stem(wanted))) {
      for (let i = run.start; i < run.start + run.length; i++) if (instance.nameIn(run, i) === wanted) return i;
    }
    const known = instance.unknowns.runs.map((run) => instance.nameIn(run, run.start));
    throw new OptionError(
      `The model has no unknown \`${name}\`. ${suggestion(name, known, `It has ${known.slice(0, 20).join(", ")}.`)}`,
    );
  };
}
