import type { Setup } from "../setup.js";
import { OptionError } from "../../core/errors.js";
import { objectionToForm } from "../../integrators/forms.js";
import type { Integrator } from "../../integrators/integrator.js";
import type { Counts } from "../../core/counts.js";
import { integratorFor, type MethodName } from "../../integrators/methods.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { CustomAdapter } from "../../integrators/custom/adapter.js";
import type { CustomMethod } from "../../integrators/custom/method.js";
import type { Settings } from "../../analysis/options.js";
import { Automatic } from "./automatic.js";
import type { Grounds } from "./preference.js";

export interface Change {
  readonly t: number;
  readonly from: string;
  readonly to: string;
}

/** Which method a solve is using: the one asked for, or whichever `auto` prefers at present. */
export class Chooser {
  readonly changes: Change[] = [];
  private method: MethodName | CustomMethod;
  private readonly automatic: Automatic | undefined;
  private readonly counts: Counts;
  private readonly stepsBy = new Map<string, number>();
  private stepsCounted = 0;

  constructor(settings: Settings, setup: Setup) {
    const { method } = settings;
    this.counts = setup.context.counts;
    if (method === "auto") this.automatic = new Automatic(settings, setup);
    this.method = method === "auto" ? (this.automatic as Automatic).method : method;
  }

  /** Undefined if the method was asked for. */
  get grounds(): Grounds | undefined {
    return this.automatic?.grounds;
  }

  /** Throws an `OptionError` if the method cannot take the system. */
  integratorFor({ context }: Setup): Integrator {
    const { method } = this;
    if (typeof method === "string") return integratorFor(method, context);
    const reason = method.explicit && objectionToForm("explicit", context.system);
    if (reason) throw new OptionError(`The method \`${method.name}\` cannot solve this model: ${reason}.`);
    return new CustomAdapter(context, method);
  }

  /** Asked after each step that stands. */
  prefersAnother(setup: Setup, integrator: Integrator, step: DenseOutput): boolean {
    return this.automatic !== undefined && this.adopt(this.automatic.review(setup, integrator, step), step.end);
  }

  /** Asked when no step can be made from the setup's point: at once, and again when all else has failed. */
  fallsBack(setup: Setup, isLastResort: boolean): boolean {
    return this.automatic !== undefined && this.adopt(this.automatic.fallBack(setup, isLastResort), setup.point.t);
  }

  mostUsed(): string {
    if (this.changes.length === 0) return this.name;
    this.tally();
    return [...this.stepsBy].reduce((most, other) => (other[1] > most[1] ? other : most))[0];
  }

  private get name(): string {
    return typeof this.method === "string" ? this.method : this.method.name;
  }

  private adopt(method: MethodName, t: number): boolean {
    if (method === this.method) return false;
    this.tally();
    this.changes.push({ t, from: this.name, to: method });
    this.method = method;
    return true;
  }

  private tally(): void {
    const { steps } = this.counts;
    this.stepsBy.set(this.name, (this.stepsBy.get(this.name) ?? 0) + steps - this.stepsCounted);
    this.stepsCounted = steps;
  }
}
