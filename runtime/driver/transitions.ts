import { EventFiring, type EventRecord } from "../system/events/events.js";
import { Modes } from "../system/events/modes.js";
import { Switching } from "../system/events/switching.js";
import { Failure, located } from "../core/failure.js";
import type { Place } from "../core/contract.js";
import type { StateArrays } from "../core/state-arrays.js";
import type { Initializer } from "../system/start/initializer.js";
import { TangentJumps } from "./sensitivity/jumps.js";
import type { BoundModel } from "../system/bound-model.js";

/** Events that still fire each other after this many rounds at one instant are taken to do so for ever. */
const MOST_ROUNDS = 200;
/** After this many rounds of solving and switching, the modes are taken to cycle. */
const CYCLING = 4;
/** The pace of switching is judged over this many transitions. */
const WINDOW = 1000;
/** At a pace that needs more transitions than this to finish, the solve ends: sooner if they are only chatter. */
const MOST_TO_COME = { any: 1e8, chatter: 2e5 };
/** Switching is chatter if a switch hovers in this share of the transitions. */
const CHATTER = 0.9;
/** A burst of switching may well end, as long as a window advances by this share of the time gone by. */
const LEAST_ADVANCE = 1e-3;

/** The transitions so far, and for the present window its start and those in which a switch hovered. */
interface Pace {
  count: number;
  windowStart: number;
  hovering: number;
}

/** The part of the state that does not depend on the mesh. */
export interface TransitionState {
  readonly lastChange: number;
  readonly pace: Pace;
  readonly events?: { readonly records: EventRecord[]; readonly held: ArrayLike<number> };
}

/** What happens at an instant when modes change: events fire, and the solution is made consistent again. */
export class Transitions {
  readonly switching: Switching | undefined;
  readonly events: EventFiring | undefined;
  /** When a mode last changed or an event fired; before any has, the start. */
  lastChange: number;
  private readonly jumps: TangentJumps | undefined;
  private pace: Pace;

  constructor(
    private readonly bound: BoundModel,
    private readonly initializer: Initializer,
    private readonly until: number,
  ) {
    const { instance, context } = bound;
    const { switches, events, sensitivities } = instance.model;
    this.switching = switches && new Switching(new Modes(switches, instance), context.tolerance);
    this.events = events && new EventFiring(events, instance);
    this.jumps =
      sensitivities &&
      new TangentJumps(sensitivities, bound, initializer, this.switching, this.events, until - instance.startTime || 1);
    this.lastChange = instance.startTime;
    this.pace = { count: 0, windowStart: instance.startTime, hovering: 0 };
  }

  get state(): TransitionState {
    const { lastChange, pace, events } = this;
    return { lastChange, pace, events: events && { records: events.records, held: events.held } };
  }

  set state({ lastChange, pace, events }: TransitionState) {
    [this.lastChange, this.pace] = [lastChange, pace];
    if (!events || !this.events) return;
    this.events.records = events.records;
    this.events.held.set(events.held);
  }

  get stateArrays(): StateArrays {
    return { ...this.switching?.stateArrays, hovers: this.jumps?.hovers };
  }

  /** Holds the modes that the start has. A condition that is true already waits until it has been false. */
  start(): void {
    const { point } = this.bound;
    this.switching?.begin(point);
    this.switching?.settle(point, point.t);
    this.events?.observe(point);
    this.jumps?.start();
  }

  /** Passes through the point's instant. Timed switches are read at `probe`, just after it; `h` is a recent step. */
  pass(probe: number, h: number): void {
    const pass = (): void => this.initializer.conserving(() => this.switchAndFire(probe, h));
    if (this.jumps) this.jumps.across(probe, h, pass);
    else pass();
  }

  /** At the end of the interval. */
  finish(): void {}

  private switchAndFire(probe: number, h: number): void {
    const { switching, events, bound, initializer } = this;
    const { point } = bound;
    switching?.begin(point);
    this.settle(probe);
    events?.assigned.fill(0);
    this.fire(probe);
    for (let round = 0; round === 0 || (!events?.hasStopped && this.fire(probe)); round++) {
      if (round === MOST_ROUNDS) throw this.endlessEvents("Events keep making each other fire at one instant");
      this.solveWithModes(probe, h);
    }
    if (events?.hasStopped) return;
    bound.selectStates();
    initializer.completeDerivatives(h);
    if (switching?.finish(point, h, () => events?.isDue(point) ?? false)) {
      events?.observe(point);
      initializer.restart(h);
    }
    this.checkPace();
  }

  /** Solves and switches in turn. If the modes cycle, or a held branch has no solution, it solves with no mode held. */
  private solveWithModes(probe: number, h: number): void {
    const { bound, initializer, switching, events } = this;
    const assigned = events?.assigned;
    for (let round = 1; ; round++) {
      const failure = initializer.tryRestart(h, assigned);
      if (!failure && !this.settle(probe)) return;
      if (!failure && round !== CYCLING) continue;
      if (switching?.modes.asWritten(() => !initializer.tryRestart(h, assigned))) {
        switching.settle(bound.point, probe, true);
        if (failure) return;
      } else if (failure) throw failure;
    }
  }

  private settle(probe: number): boolean {
    const { point } = this.bound;
    const hasChanged = this.switching?.settle(point, probe) ?? false;
    if (hasChanged) this.lastChange = point.t;
    return hasChanged;
  }

  private fire(probe: number): boolean {
    const { point } = this.bound;
    if (!this.events?.fire(point)) return false;
    this.switching?.settle(point, probe, true);
    this.lastChange = point.t;
    return true;
  }

  private checkPace(): void {
    const { switching, bound, pace } = this;
    const { t } = bound.point;
    if (switching?.isHovering) pace.hovering++;
    if (!switching || ++pace.count % WINDOW !== 0) return;
    const advance = Math.abs(t - pace.windowStart);
    const toCome = (WINDOW * Math.abs(this.until - t)) / advance;
    const isChatter = pace.hovering > CHATTER * WINDOW;
    const isStuck = advance < LEAST_ADVANCE * Math.abs(t - bound.instance.startTime) && toCome > MOST_TO_COME.any;
    if (isStuck || (isChatter && toCome > MOST_TO_COME.chatter)) {
      throw switching.endless(
        switching.lastChanged,
        isChatter && !switching.modes.triggers[switching.lastChanged]
          ? "The solution slides along it, pushed back from both sides"
          : "The changes pile up, ever closer together",
      );
    }
    [pace.windowStart, pace.hovering] = [t, 0];
  }

  private endlessEvents(cause: string): Failure {
    const place = this.events?.last as Place;
    return new Failure("endless-switching", `The event at ${located(place)} fires without end. ${cause}.`, [], place);
  }
}
