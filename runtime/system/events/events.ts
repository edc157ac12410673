import { Failure, located, NOT_FINITE_HINT } from "../../core/failure.js";
import type { BoundModel } from "../bound-model.js";
import type { Events, Place } from "../../core/contract.js";
import type { Point } from "../../core/point.js";
import { copy, vector } from "../../core/vectors.js";
import { Conflicts } from "./conflicts.js";
import { StuckEvents } from "./stuck-events.js";

/** A `when` that fired. */
export interface EventRecord {
  readonly t: number;
  readonly line: number;
}

/** Fires each `when` whose condition has turned from false to true. */
export class EventFiring {
  records: EventRecord[] = [];
  /** 1 for each unknown that an event has set since `assigned` was last cleared. */
  readonly assigned: Float64Array;
  hasStopped = false;
  /** The event that fired last. */
  last: Place | undefined;
  /** 1 for each event whose condition held when it was last looked at. */
  readonly held: Float64Array;
  readonly stuck: StuckEvents;
  private conflicts: Conflicts | undefined;
  private readonly fired: Float64Array;
  private readonly yAfter: Float64Array;
  private readonly dataAfter: Float64Array;

  constructor(
    private readonly events: Events,
    private readonly bound: BoundModel,
  ) {
    const { instance } = bound;
    this.stuck = new StuckEvents(events.list, bound);
    [this.held, this.fired] = [vector(events.list.length), vector(events.list.length)];
    [this.assigned, this.yAfter] = [vector(instance.size), vector(instance.size)];
    this.dataAfter = vector(instance.data.length);
  }

  /** Takes the conditions as they are, firing none. */
  observe({ t, y, yp }: Point): void {
    this.events.conditions(t, y, yp, this.bound.instance.data, this.held);
    this.stuck.observe(this.held);
  }

  /** Whether any would fire now. */
  isDue({ t, y, yp }: Point): boolean {
    this.events.conditions(t, y, yp, this.bound.instance.data, this.fired);
    return this.fired.some((holds, k) => holds > this.held[k]);
  }

  /** Fires all that are due, together, from the values before any of them. Returns whether there were any. */
  fire(point: Point): boolean {
    const { events, held, fired, yAfter, dataAfter } = this;
    const { data } = this.bound.instance;
    copy(held, fired);
    this.observe(point);
    for (let k = 0; k < fired.length; k++) fired[k] = held[k] > fired[k] ? 1 : 0;
    if (!fired.includes(1)) return false;
    copy(point.y, yAfter);
    copy(data, dataAfter);
    events.fire(point.t, point.y, point.yp, data, fired, yAfter, dataAfter, this.assigned);
    const contested: number[] = [];
    for (const [k, event] of events.list.entries()) {
      if (fired[k] === 0) continue;
      if (event.contested) contested.push(k);
      this.stuck.noteFiring(k, yAfter, dataAfter);
      this.records.push({ t: point.t, line: event.line });
      this.hasStopped ||= event.stops ?? false;
      this.last = event;
    }
    this.checkAssigned();
    if (contested.length > 1)
      (this.conflicts ??= new Conflicts(events, this.bound.instance, this.bound.warnings)).check(contested, point);
    copy(yAfter, point.y);
    copy(dataAfter, data);
    return true;
  }

  private checkAssigned(): void {
    const bad = this.yAfter.findIndex((value, i) => this.assigned[i] === 1 && !Number.isFinite(value));
    if (bad < 0) return;
    const [name, place] = [this.bound.instance.nameOf(bad), this.last as Place];
    const message = `The event at ${located(place)} sets \`${name}\` to ${this.yAfter[bad]}. ${NOT_FINITE_HINT}`;
    throw new Failure("not-finite", message, [name], place);
  }
}
