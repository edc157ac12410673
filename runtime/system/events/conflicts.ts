import { rounded } from "../../../common/words.js";
import type { Events, When } from "../../core/contract.js";
import { located } from "../../core/failure.js";
import type { Point } from "../../core/point.js";
import { vector } from "../../core/vectors.js";
import type { Warnings } from "../../core/warnings.js";
import type { Instance } from "../instance.js";

/** Values that differ by no more than this share are one value, computed in two ways. */
const ROUNDING = 1e-12;

/** What one event does to one unknown or discrete. */
interface Effect {
  readonly event: When;
  readonly isIncrement: boolean;
  readonly value: number;
}

/** Warns of events of one instant whose result depends on their order in the file. */
export class Conflicts {
  private readonly alone: Float64Array;
  private readonly assigned: Float64Array;
  /** Each is y and then `data`, as one event leaves them: from all NaN, where only a set value shows, and from zeros. */
  private readonly sets: readonly Float64Array[];
  private readonly sums: readonly Float64Array[];

  constructor(
    private readonly events: Events,
    private readonly instance: Instance,
    private readonly warnings: Warnings,
  ) {
    const { size, data } = instance;
    [this.alone, this.assigned] = [vector(events.list.length), vector(size)];
    [this.sets, this.sums] = [0, 1].map(() => [vector(size), vector(data.length)]);
  }

  /** Tries each of the events that are about to fire by itself. */
  check(firing: readonly number[], point: Point): void {
    const { instance, sets, sums } = this;
    const latest = [new Map<number, Effect>(), new Map<number, Effect>()];
    for (const k of firing) {
      const event = this.events.list[k];
      this.fireAlone(k, point, sets, NaN);
      this.fireAlone(k, point, sums, 0);
      let hasWarned = false;
      for (const [part, layout] of [instance.unknowns, instance.slots].entries()) {
        for (let i = 0; i < sets[part].length; i++) {
          const [isIncrement, value] = [Number.isNaN(sets[part][i]), sums[part][i]];
          if (isIncrement && value === 0) continue;
          const [earlier, effect] = [latest[part].get(i), { event, isIncrement, value }];
          latest[part].set(i, effect);
          const isTangent = part === 0 && i >= instance.ownSize;
          if (hasWarned || isTangent || !earlier || commute(earlier, effect)) continue;
          const run = layout.runAt(i);
          const message = describe(instance.nameIn(run, i), earlier, effect, point.t);
          this.warnings.add("conflicting-events", run.item.name, event, message);
          hasWarned = true;
        }
      }
    }
  }

  private fireAlone(k: number, { t, y, yp }: Point, [yAfter, dataAfter]: readonly Float64Array[], from: number): void {
    const { alone } = this;
    alone[k] = 1;
    this.events.fire(t, y, yp, this.instance.data, alone, yAfter.fill(from), dataAfter.fill(from), this.assigned);
    alone[k] = 0;
  }
}

function commute(a: Effect, b: Effect): boolean {
  if (a.isIncrement || b.isIncrement) return a.isIncrement && b.isIncrement;
  return !(Math.abs(a.value - b.value) > ROUNDING * Math.abs(a.value));
}

function describe(name: string, first: Effect, last: Effect, t: number): string {
  const deed = ({ isIncrement, value }: Effect): string =>
    isIncrement ? `adds ${rounded(value)} to \`${name}\`` : `sets \`${name}\` to ${rounded(value)}`;
  const other =
    located(first.event) === located(last.event) ? "another of that loop" : `that at ${located(last.event)}`;
  const outcome = last.isIncrement ? "They act in the order of the file" : "The last in the file wins";
  return `At t = ${rounded(t)} the event at ${located(first.event)} ${deed(first)}, and ${other} ${deed(last)}. ${outcome}. Make their conditions exclude each other, or join them in one \`when\`.`;
}
