import { rounded } from "../../../common/words.js";
import type { When } from "../../core/contract.js";
import { located } from "../../core/failure.js";
import type { Run } from "../../core/layout.js";
import { lasting } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";

/** So many names in a message are enough to recognise a condition by. */
const MOST_NAMES = 3;

/** Warns of a `when` that was meant to fire, or to fire again, and cannot because its condition never turns false. */
export class StuckEvents {
  /**
   * For each event whose condition has held ever since: the time at which it changed what that reads, or infinity if
   * it has held from the start. NaN for all others.
   */
  readonly since: Float64Array;
  private readonly runs = new Map<string, Run<unknown> | undefined>();

  constructor(
    private readonly list: readonly When[],
    private readonly bound: BoundModel,
  ) {
    this.since = lasting(list.length).fill(Infinity);
  }

  /** Clears each event whose condition does not hold. */
  observe(held: Float64Array): void {
    for (let k = 0; k < held.length; k++) if (held[k] === 0) this.since[k] = NaN;
  }

  /** Before the values that a firing event assigns replace those of the model. */
  noteFiring(k: number, yAfter: Float64Array, dataAfter: Float64Array): void {
    const { feedback, stops } = this.list[k];
    if (!stops && feedback?.some((name) => this.changes(name, yAfter, dataAfter))) this.since[k] = this.bound.point.t;
  }

  /** At the end of the solve. */
  warn(): void {
    const { warnings, point, instance } = this.bound;
    if (point.t === instance.startTime) return;
    for (const [k, event] of this.list.entries()) {
      const [since, place] = [this.since[k], located(event)];
      if (since === Infinity) {
        const condition = event.reads ? `its condition on ${quoted(event.reads)}` : "its condition";
        const message = `The event at ${place} never fires: ${condition} is true from the start to the end, and an event fires only as that turns true. To fire it at the start, compare \`t\` by \`>\` and not \`>=\`, or put its effect into the start values.`;
        warnings.add("never-fires", place, event, message);
      } else if (!Number.isNaN(since)) {
        const message = `The event at ${place} changed ${quoted(event.feedback ?? [])} at t = ${rounded(since)}, but its condition stayed true to the end, so it never fired again. Let it make its condition false: join entries that share a time, and follow the last with one beyond the end.`;
        warnings.add("stays-true", place, event, message);
      }
    }
  }

  /** An event that only puts an unknown exactly on the threshold that it has reached does not change it. */
  private changes(name: string, yAfter: Float64Array, dataAfter: Float64Array): boolean {
    const { instance, point, atol, context } = this.bound;
    const { unknowns, slots, data } = instance;
    if (!this.runs.has(name))
      this.runs.set(
        name,
        [...unknowns.runs, ...slots.runs].find(({ item }) => item.name === name),
      );
    const run = this.runs.get(name);
    if (!run) return false;
    const isDiscrete = "role" in (run.item as object);
    for (let i = run.start; i < run.start + run.length; i++) {
      const allowed = isDiscrete ? 0 : atol[i] + context.tolerance.rtol * Math.abs(point.y[i]);
      if (Math.abs(isDiscrete ? dataAfter[i] - data[i] : yAfter[i] - point.y[i]) > allowed) return true;
    }
    return false;
  }
}

function quoted(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES).map((name) => `\`${name}\``);
  return shown.join(", ") + (names.length > MOST_NAMES ? " and more" : "");
}
