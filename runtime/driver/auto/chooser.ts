import type { BoundModel } from "../../system/bound-model.js";
import { OptionError } from "../../core/errors.js";
import { objectionToForm } from "../../integrators/forms.js";
import type { Integrator } from "../../integrators/integrator.js";
import type { Counts } from "../../core/counts.js";
import { integratorFor, type MethodName } from "../../integrators/methods.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { CustomAdapter } from "../../integrators/custom/adapter.js";
import type { CustomMethod } from "../../integrators/custom/method.js";
import type { DriverSettings } from "../settings.js";
import { Automatic, type AutomaticState } from "./automatic.js";
import type { Grounds } from "./preference.js";

export interface Change {
  readonly t: number;
  readonly from: string;
  readonly to: string;
}

export interface ChooserState {
  readonly changes: Change[];
  /** The steps made before each change. */
  readonly stepsBefore: number[];
  readonly automatic?: AutomaticState;
}

/** Which method a solve is using: the one asked for, or whichever `auto` prefers at present. */
export class Chooser {
  readonly state: ChooserState;
  private method: MethodName | CustomMethod;
  private readonly automatic: Automatic | undefined;
  private readonly counts: Counts;

  constructor(settings: DriverSettings, bound: BoundModel) {
    const { method } = settings;
    this.counts = bound.context.counts;
    if (method === "auto") this.automatic = new Automatic(settings, bound);
    this.method = method === "auto" ? (this.automatic as Automatic).state.method : method;
    this.state = { changes: [], stepsBefore: [], automatic: this.automatic?.state };
  }

  restore({ changes, stepsBefore, automatic }: ChooserState): void {
    if (!automatic) return;
    Object.assign(this.state, { changes, stepsBefore });
    this.automatic?.restore(automatic);
    this.method = automatic.method;
  }

  /** Undefined if the method was asked for. */
  get grounds(): Grounds | undefined {
    return this.automatic?.grounds;
  }

  /** Throws an `OptionError` if the method cannot take the system. */
  integratorFor({ context }: BoundModel): Integrator {
    const { method } = this;
    if (typeof method === "string") return integratorFor(method, context);
    const reason = method.explicit && objectionToForm("explicit", context.system);
    if (reason) throw new OptionError(`The method \`${method.name}\` cannot solve this model: ${reason}.`);
    return new CustomAdapter(context, method);
  }

  /** Asked after each step that stands. */
  prefersAnother(bound: BoundModel, integrator: Integrator, step: DenseOutput): boolean {
    return this.automatic !== undefined && this.adopt(this.automatic.review(bound, integrator, step), step.end);
  }

  /** Asked when no step can be made from the model's point: at once, and again when all else has failed. */
  fallsBack(bound: BoundModel, isLastResort: boolean): boolean {
    return this.automatic !== undefined && this.adopt(this.automatic.fallBack(bound, isLastResort), bound.point.t);
  }

  /** The name of the method that has made the most steps. */
  mostUsed(): string {
    const { changes, stepsBefore } = this.state;
    if (changes.length === 0) return this.name;
    const stepsBy = new Map<string, number>();
    for (const [k, name] of [...changes.map(({ from }) => from), this.name].entries())
      stepsBy.set(name, (stepsBy.get(name) ?? 0) + (stepsBefore[k] ?? this.counts.steps) - (stepsBefore[k - 1] ?? 0));
    return [...stepsBy].reduce((most, other) => (other[1] > most[1] ? other : most))[0];
  }

  private get name(): string {
    return typeof this.method === "string" ? this.method : this.method.name;
  }

  private adopt(method: MethodName, t: number): boolean {
    if (method === this.method) return false;
    this.state.changes.push({ t, from: this.name, to: method });
    this.state.stepsBefore.push(this.counts.steps);
    this.method = method;
    return true;
  }
}
